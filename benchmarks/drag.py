"""The time for the editor to say which stations can take a task, as the line grows tenfold."""

import time
from itertools import pairwise

from common import header, row

import alb_ext
from alb_app.editor.assess import objections
from alb_app.scenarios.posing import Posed
from alb_ext.scenario_toolkit import screen_stations
from alb_ext.toolkit import plan_in, view

SIZES = (200, 2000, 20_000)


def seconds(tasks, family):
    line = alb_ext.generate(tasks, rules=family)
    stations = screen_stations(view(line), plan_in(alb_ext.solve(line, "rpw").balance))
    # How many stations the precedence alone rules out differs from task to task, so this is the mean of several.
    started = time.perf_counter()
    for task in (dragged := line.tasks[tasks // 20 :: tasks // 10]):
        list(objections(Posed(line), stations, task))
    return (time.perf_counter() - started) / len(dragged)


def main():
    header("Line", *(f"{size:,} tasks" for size in SIZES), "Greatest ratio")
    for family in (None, "u", "varying", "sides"):
        times = [seconds(size, family) for size in SIZES]
        ratio = max(longer / shorter for shorter, longer in pairwise(times))
        row(f"`{family}`" if family else "Simple", *(f"{time:.3f} s" for time in times), f"{ratio:.1f}")


if __name__ == "__main__":
    main()
