"""Writes the seeded results and the pickles that later releases must reproduce and load.

Run it with the released commit's own alb, never with the code under test: python make_pins.py FOLDER
The files of the second release, 537eb90: python make_pins.py FOLDER second-release
Only a new version of `auto` and `exact` is pinned by its own code: python make_pins.py FOLDER VERSION
"""

import hashlib
import json
import pickle
import sys
from pathlib import Path

import alb_ext

SEARCHES = ("fss", "fss-sar", "pso", "ga", "aco", "random", "comsoal")
LINES = ({"tasks": 24, "times": "middle", "seed": 1}, {"tasks": 90, "order_strength": 0.6, "seed": 2})
LATER = ("most-followers", "fss-guided")
QUESTIONS = ({}, {"stations": 7}, {"stations": "5..8"})


def settings():
    yield from ({"method": method, "work_limit": 20} for method in ("auto", "exact"))
    yield from ({"method": method} for method in ("rpw", "largest-candidate"))
    for method in SEARCHES:
        yield {"method": method, "iterations": 24}
        yield {"method": method, "iterations": 12, "objective": "packing", "profile": "authors", "population": 21}
    for method in ("fss", "fss-sar", "pso", "random"):
        yield {"method": method, "iterations": 12, "decoder": "priority"}


def outcome(line, arguments):
    result = alb_ext.solve(alb_ext.generate(**line), **arguments)
    table = [[row.stations, row.cycle_time, row.lower_bound, row.optimal] for row in result.trade_off]
    stations = "|".join(" ".join(tasks) for tasks in result.stations)
    return [stations, result.fitness, result.iuc, result.evaluations, result.found_at, result.lower_bound, table]


def edge_cases():
    """Lines on both sides of each size and each width of time at which the compiled code takes another way."""
    sizes = [(tasks, 1000) for tasks in (1, 3, 64, 65, 128, 129, 252, 253, 700)]
    sizes += [(tasks, cycle) for tasks in (40, 600) for cycle in (12, 2**15 - 1, 2**15, 2**18, 2**26, 10**9)]
    searches = [{"method": method} for method in ("ga", "aco", "comsoal", "fss", "pso")]
    searches += [{"method": method, "decoder": "priority"} for method in ("fss-sar", "pso")]
    number = 0
    for tasks, cycle in sizes:
        for search in searches:
            for question in ({}, {"stations": tasks // 4 + 1}):
                number += 1
                line = {"tasks": tasks, "cycle_time": cycle, "order_strength": (0.1, 0.5, 0.9)[number % 3]}
                line |= {"times": ("uniform", "middle", "bimodal")[number // 3 % 3], "seed": number}
                options = {"iterations": 4, "population": (5, 37, 70)[number // 2 % 3], "seed": number}
                options |= {"direction": ("both", "forward", "backward", "both")[number // 5 % 4]}
                yield line, question | search | options | ({"profile": "authors"} if number % 5 == 0 else {})
    for seed in range(3):  # long enough that an ant's ball stops near an edge
        yield {"tasks": 300, "order_strength": 0.1}, {"method": "comsoal", "iterations": 30, "seed": seed}


def digest(line, arguments):
    return hashlib.sha256(json.dumps(outcome(line, arguments)).encode()).hexdigest()[:12]


def write(path, cases):
    rows = [json.dumps({"line": line, "arguments": given, "result": outcome(line, given)}) for line, given in cases]
    path.write_text("[\n" + ",\n".join(rows) + "\n]\n")


def ruled_cases():
    """The decoders for lines with rules, under every family and each question."""
    searches = [{"method": "rpw"}, {"method": "ga", "iterations": 6}, {"method": "aco", "iterations": 3}]
    searches += [{"method": "fss-sar", "iterations": 3, "decoder": decoder} for decoder in ("sequence", "priority")]
    for seed, family in enumerate(("rules", "sewing", "mixed", "varying", "u", "rebalance", "all") * 2):
        line = {"tasks": 18 + 4 * seed, "order_strength": 0.6, "rules": family, "seed": seed}
        for question in ({}, {"operators": 6 + 2 * seed}, {"operators": f"{5 + 2 * seed}..{6 + 2 * seed}"}):
            yield from ((line, question | search | {"seed": seed}) for search in searches)


def ruled_digest(line, arguments):
    result = alb_ext.solve(alb_ext.generate(**line), **arguments)
    found = [result.status, result.evaluations, result.improvements, result.lower_bound]
    if result.status in ("optimal", "feasible"):
        balance = result.balance
        found += [balance.stations, balance.station_labels, balance.operators, balance.return_leg, balance.cycle_time]
    return hashlib.sha256(json.dumps(found).encode()).hexdigest()[:12]


def pin_second_release(folder):
    (folder / "seeded-ruled.txt").write_text("".join(f"{ruled_digest(*case)}\n" for case in ruled_cases()))
    line = alb_ext.generate(12, rules="all", seed=1)
    clash = alb_ext.Line([1, 1], [], 5, rules=[alb_ext.Apart(1, 2), alb_ext.Together(1, 2)])
    things = [line, alb_ext.solve(line), alb_ext.solve(clash), alb_ext.Decoder(line)]
    (folder / "objects-v2.pickle").write_bytes(pickle.dumps(things, 4))


def pin_later_methods(folder):
    """Methods that no release has yet, by the code that brings them in."""
    cases = [(line, question | {"method": method}) for line in LINES for question in QUESTIONS for method in LATER]
    write(folder / "seeded-later-methods.json", cases)


def pin_solver(folder, version):
    """The long line reaches covering, windows and repacking."""
    lines = (*LINES, {"tasks": 330, "order_strength": 0.7, "times": "middle", "seed": 2})
    cases = [
        (line, question | {"method": method, "work_limit": 20 if line in LINES else 150, "seed": 1})
        for line in lines
        for question in (QUESTIONS if line in LINES else ({}, {"stations": 165}))
        for method in ("auto", "exact")
    ]
    write(folder / f"seeded-solver-v{version}.json", cases)


def main(folder):
    (folder / "seeded-edges.txt").write_text("".join(f"{digest(*case)}\n" for case in edge_cases()))
    cases = [(line, question | setting) for line in LINES for question in QUESTIONS for setting in settings()]
    cases += [(LINES[1] | {"cycle_time": 10**6}, setting) for setting in settings()]
    write(folder / "seeded-methods.json", [(line, given | {"seed": seed}) for seed, (line, given) in enumerate(cases)])

    times = {"a": 0.4, "b": 0.25, "c": 0.3}
    line = alb_ext.Line(times, [("a", "b")], 0.7, name="pins", time_unit="min", descriptions={"a": "Cut"},
                        current_stations={"a": "1", "b": "2", "c": "2"})  # fmt: skip
    result = alb_ext.solve(line, stations=(1, 2))
    things = [line, alb_ext.solve(line).balance, result, alb_ext.Decoder(line), alb_ext.InfeasibleError(["x", "y"])]
    (folder / "objects-v1.pickle").write_bytes(pickle.dumps(things, 4))


if __name__ == "__main__":
    if sys.argv[2:] == ["second-release"]:
        pin_second_release(Path(sys.argv[1]))
    elif len(sys.argv) > 2:
        pin_solver(Path(sys.argv[1]), sys.argv[2])
        pin_later_methods(Path(sys.argv[1]))
    else:
        main(Path(sys.argv[1]))
