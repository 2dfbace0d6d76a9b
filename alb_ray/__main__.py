"""`python -m alb_ray` runs the `alb` command, which lives in alb_app. Nothing imports this file."""

import runpy


def main() -> None:
    runpy.run_module("alb_app", run_name="__main__")


if __name__ == "__main__":
    main()
