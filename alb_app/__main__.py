"""Starts the `alb` command. Imports are most of a small solve's time, so two things that slow them are put off."""

import gc
import os


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # alb makes no use of the threads that NumPy would start
    gc.disable()
    from alb_app import cli

    gc.freeze()
    gc.enable()
    cli.main()


if __name__ == "__main__":
    main()
