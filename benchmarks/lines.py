"""Lines with rules, beside CP-SAT. Every balance is checked by line_check.py.

The lines are generated. `--cases` names a folder of others, whose `cases.json` lists each file with its options.
"""

import csv
import json
import re
import shlex
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from functools import partial
from itertools import product
from pathlib import Path

from common import header, row, run_parts, side_by_side
from line_check import Case
from lines_peer import cp_sat

import alb_ext

FAMILIES = ("rules", "sewing", "mixed", "varying", "u", "rebalance", "all")
LONGEST_FOR_THE_PEER = 100


def generated(folder):
    for family, tasks in product(FAMILIES, (50, 100, 1000)):
        path = folder / f"{family}-{tasks}.csv"
        command = ["generate", "--rules", family, "--tasks", str(tasks), "--seed", str(tasks), "--out", path]
        subprocess.run([sys.executable, "-m", "alb_app", *command], check=True, capture_output=True)
        with path.open(encoding="utf-8-sig") as file:
            first = next(csv.DictReader(file))
        yield path, ["--cycle-time", first["cycle time"], *shlex.split(first["alb options"].removeprefix("'"))]


def listed(folder):
    return [(folder / case["file"], case["options"]) for case in json.loads((folder / "cases.json").read_text())]


def read(path, words):
    options = {}
    for flag, value in re.findall(r"--([\w-]+)(?:\n(?!--)(.*))?", "\n".join(words)):
        name = flag.replace("-", "_")
        options[name] = [*options.get(name, []), value] if "=" in value else value or True
    return alb_ext.read(path, **options)


def measure(seconds, case):
    """CP-SAT gets one worker, the same time, and alb's first balance as a hint."""
    line, checker = read(*case), Case(*case)
    result = alb_ext.solve(line, time_limit=seconds)
    balance = result.balance
    ours = checker.check(balance.stations, balance.station_labels, balance.operators, balance.return_leg)
    counts = Counter(lines=1, operators=ours[0], bound=result.lower_bound, proven=result.optimal)
    if len(line) <= LONGEST_FOR_THE_PEER:
        theirs = cp_sat(checker, alb_ext.solve(line, smooth=0, progress=lambda _: True).balance, seconds)
        compared = 2 if checker.options.rebalance else 1  # the moves count only then
        if theirs is None or theirs[:compared] > ours[:compared]:
            counts["ahead"] += 1
        else:
            counts["level" if theirs[:compared] == ours[:compared] else "behind"] += 1
    return counts


def report(names, found):
    totals = defaultdict(Counter)
    for name, counts in [*zip(names, found, strict=True), *(("In all", counts) for counts in found)]:
        totals[name].update(counts)
    header("Family", "Lines", "Operators", "Lower bound", "Proven", "Ahead of CP-SAT", "Level with it", "Behind it")
    for name, counts in totals.items():
        row(
            name, *(f"{counts[key]:,}" for key in ("lines", "operators", "bound", "proven", "ahead", "level", "behind"))
        )


def families(arguments):
    with tempfile.TemporaryDirectory() as scratch:
        cases = listed(arguments.cases) if arguments.cases else list(generated(Path(scratch)))
        found = side_by_side(partial(measure, arguments.seconds), cases)
    report([f"`{path.name.partition('-')[0]}`" for path, _ in cases], found)


if __name__ == "__main__":
    run_parts(__doc__, {"families": families}, seconds=10.0, cases=None)
