"""The quality of `auto` beside another installation of alb, such as the last release. They run side by side.

Each set's total is of what its question minimises. Lines whose rules have another meaning in the two are left out.
"""

import argparse
import csv
import json
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from common import header, row


def listed(folder):
    for case in json.loads((folder / "cases.json").read_text()):
        if not {"--confidence", "--model"} <= set(case["options"]):
            yield [str(folder / case["file"]), *case["options"]]


def table(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def sets(data):
    tables, instances = data / "best-known", data / "instances"
    alwabp = [case for case in table(tables / "alwabp.csv") if int(case["tasks"]) >= 70]
    alwabp = [next((instances / "alwabp").glob(f"{case['instance']}*"), None) for case in alwabp]
    graphs = {path.stem.upper(): path for path in (instances / "scholl").iterdir()}
    return {
        "Otto, 1,000 tasks": [[str(path)] for path in sorted((instances / "otto").rglob("*n=1000_*.alb"))[::25]],
        "Scholl, shortest cycle": [
            [str(graphs[case["graph"]]), "--stations", case["stations"]] for case in table(tables / "scholl-2.csv")[::5]
        ],
        "Rules": list(listed(data / "lines")),
        "People": [[str(path)] for path in alwabp if path][::4],
        "Schedules": list(listed(data / "schedules")),
        "Schedules, shortest cycle": [
            [file, *options, "--operators", "12"]
            for file, _, _, *options in listed(data / "schedules")
            if "-100-" in file
        ],
        "Rules, shortest cycle": [
            [file, *options, "--operators", "30"] for file, _, _, *options in listed(data / "lines") if "-100-" in file
        ],
    }


def solved(python, arguments, seconds):
    """(what is minimised, moves, whether it is proven); or None."""
    command = [python, "-m", "alb_app", "solve", *arguments, "--json", "--time-limit", str(seconds)]
    with tempfile.TemporaryDirectory() as folder:  # outside any checkout, so that each Python finds its own alb
        found = json.loads(subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False).stdout)
    if found["stations"] is None:
        return None
    value = found["operator_count"] if found["problem"] == "SALBP-1" else found["cycle_time"]
    return value, found.get("moves") or 0, found["optimal"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", help="the Python of the other installation")
    parser.add_argument(
        "--data", type=Path, required=True, help="the folder of instances/, best-known/, lines/ and so on"
    )
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--only", nargs="*", help="the names of sets")
    arguments = parser.parse_args()
    header("Set", "Cases", "Total: this, other", "Better, worse", "Moves", "Proven", "No balance")
    with ThreadPoolExecutor(2) as pool:
        for name, cases in sets(arguments.data.resolve()).items():
            if arguments.only and name not in arguments.only:
                continue
            pythons = (sys.executable, arguments.python)
            pairs = [list(pool.map(solved, pythons, [case] * 2, [arguments.seconds] * 2)) for case in cases]
            both = [pair for pair in pairs if None not in pair]
            value, moves, proven = (
                ", ".join(f"{sum(pair[side][part] for pair in both):,.7g}" for side in (0, 1)) for part in range(3)
            )
            better, worse = (sum(pair[side][0] < pair[1 - side][0] for pair in both) for side in (0, 1))
            missing = ", ".join(str(sum(pair[side] is None for pair in pairs)) for side in (0, 1))
            row(name, len(cases), value, f"{better}, {worse}", moves, proven, missing)


if __name__ == "__main__":
    main()
