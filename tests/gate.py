"""An algorithm that waits until a file for its line exists. `stages` copies this file beside its design."""

import time
from pathlib import Path

from alb_ext import solve


def gate(line, seed, parameters):
    while not Path(parameters["folder"], str(len(line.tasks))).exists():
        time.sleep(0.05)
    return solve(line, "rpw")
