"""Simulation and the order of launch, on one thread, beside their peers.

The lines are generated. `--cases` names a folder of others, with `unpaced.json` and `paced.json`.
"""

import csv
import ctypes
import json
import os
import time
from collections import Counter
from itertools import product
from random import Random
from unittest import mock

import numpy as np
from common import alone, compiled, header, peak_megabytes, row, run_parts

import alb_ext
from tests.flow_lines import exponential_line, paced_line
from tests.flow_models import STATES, Job, markov_chain, overload_of, plain_recursion, with_simpy

PACED_SIZES = ((4, 3, 9), (6, 4, 12), (10, 6, 50), (25, 15, 100), (50, 30, 300), (100, 50, 500), (200, 100, 1000))
CYCLE = 90


def table_of(folder, case):
    with (folder / case["file"]).open() as file:
        return list(csv.DictReader(file))


def unpaced_cases(folder):
    """The means, the buffers and the failures of each."""
    if folder is None:
        for number, random in enumerate(map(Random, range(4))):
            means = [random.randint(40, 75) for _ in range((2, 4, 3, 4)[number])]
            yield means, [random.randint(0, 3) for _ in means[1:]], {1: (900, 200)} if number >= 2 else {}
        return
    for case in json.loads((folder / "unpaced.json").read_text()):
        rows = table_of(folder, case)
        failures = {at: (int(r["MTBF (s)"]), int(r["MTTR (s)"])) for at, r in enumerate(rows) if r.get("MTBF (s)")}
        buffers = [int(word.partition("=")[2]) for word in case["buffers"][1::2]]
        yield [int(each["Time (s)"]) for each in rows], buffers, failures


def accuracy(arguments):
    errors, covered, losses = [], [], []
    for means, buffers, failures in unpaced_cases(arguments.cases):
        exact, (balance, chance) = markov_chain(means, buffers, failures), exponential_line(means, failures)
        runs = [alb_ext.simulate(balance, buffer=buffers, seed=seed, **chance) for seed in range(200)]
        covered.append(
            np.mean([low <= exact.throughput <= high for low, high in (r.throughput_interval for r in runs)])
        )
        pairs = [(runs[0].work_in_process, exact.work_in_process)]
        for station, shares in zip(runs[0].stations, exact.shares, strict=True):
            pairs += [(getattr(station, state), shares[state]) for state in STATES if shares[state]]
        errors.append((abs(runs[0].throughput / exact.throughput - 1), max(abs(a / b - 1) for a, b in pairs)))
        if len(means) == 4:
            layouts = [layout for layout in product(range(6), repeat=3) if sum(layout) == 5]
            outputs = {layout: markov_chain(means, layout, failures).throughput for layout in layouts}
            found = alb_ext.simulate(balance, place_buffers=5, **chance).buffers
            losses.append(1 - outputs[found] / max(outputs.values()))
    header(f"Against the Markov chain, on {len(errors)} lines", "Measured")
    row("The largest error of a throughput", f"{max(each[0] for each in errors):.2%}")
    row("The largest error of any other figure", f"{max(each[1] for each in errors):.2%}")
    row("Intervals that cover the exact value, over 200 seeds a line", f"{np.mean(covered):.1%}")
    row("The same, on the line with the fewest", f"{min(covered):.1%}")
    row(f"The most output that a layout of five places loses to the best, on {len(losses)} lines", f"{max(losses):.2%}")


def speed(_):
    means, buffers = [50 + 3 * (at % 4) for at in range(10)], [2] * 9
    balance, chance = exponential_line(means)

    def on_path(path):
        with mock.patch.dict(os.environ, ALB_VECTOR_PATH=path):
            return alb_ext.simulate(balance, buffer=2, **chance).units

    runners = {
        "SimPy": lambda: with_simpy([[[Job((mean,), mean)]] for mean in means], buffers, 2000) and 2000,
        "The recursion in plain Python": lambda: plain_recursion(means, buffers, 100_000, 1) and 100_000,
    } | {f"alb, on {path}": lambda path=path: on_path(path) for path in alb_ext.vector_paths()}
    rates = dict.fromkeys(runners, 0)
    for name, runner in 5 * list(runners.items()):
        started = time.perf_counter()
        passes = runner() * len(means)
        rates[name] = max(rates[name], passes / (time.perf_counter() - started))
    header("Simulator", "Million passes a second", "Times as fast as the recursion")
    for name, rate in rates.items():
        ratio = rate / rates["The recursion in plain Python"]
        row(name, f"{rate / 1e6:.3g}", f"{ratio:.3g}")


def long_line():
    line = alb_ext.generate(1000, times="short", seed=1)
    balance = alb_ext.solve(line, "rpw", stations=100).balance
    found = alb_ext.simulate(balance, deviations={task: time / 4 for task, time in line.times.items()})
    half_width = found.throughput_interval[1] / found.throughput - 1
    return len(found.stations), f"{half_width:.3%}", f"{found.seconds:.2f}", f"{peak_megabytes():.0f}"


def size(_):
    header("Stations, for 1,000 tasks with gamma times", "Half the interval", "Seconds", "Peak memory (MB)")
    row(*alone(long_line))


def paced_cases(folder):
    """The loads by model, the units, the station length, and what is known of the case."""
    if folder is None:
        for stations, models, units in PACED_SIZES:
            random = Random(units)
            loads = {f"M{model}": [random.randint(45, 125) for _ in range(stations)] for model in range(models)}
            yield loads, [*loads, *random.choices(list(loads), k=units - models)], 125, {}
        return
    for case in json.loads((folder / "paced.json").read_text()):
        rows, words = table_of(folder, case), case["options"]
        counts = Counter({name: int(count) for name, count in (word.split("=") for word in words if "=" in word)})
        loads = {name: [int(each[name]) for each in rows] for name in counts}
        yield loads, list(counts.elements()), int(words[words.index("--station-length") + 1]), case


def plainly_annealed(library, loads, level_order, length, seconds):
    names, table = list(loads), np.array(list(loads.values()), np.intc)
    order, heat = np.array(list(map(names.index, level_order)), np.intc), 3 * table.shape[1] ** 0.5
    numbers = len(order), table.shape[1], length, CYCLE, ctypes.c_double(heat), ctypes.c_double(seconds)
    library.anneal(table.ctypes, order.ctypes, *numbers)
    return [names[at] for at in order]


def launch(arguments):
    library, shares = compiled("plain_annealer.c"), Counter()
    stated = ["A stated annealer"] if arguments.cases else []
    header("Stations", "Models", "Units", "Level order", "alb", "Its bound", "Plain annealer", *stated)
    for loads, units, length, known in paced_cases(arguments.cases):
        keywords = {"orders": units, "station_length": length, "cycle_time": CYCLE}
        found = alb_ext.sequence(paced_line(loads), time_limit=arguments.seconds, **keywords)
        assert Counter(found.order) == Counter(units)
        assert found.overload == overload_of(found.order, loads, length, CYCLE)
        assert "optimum" not in known or (found.optimal and found.overload == known["optimum"])
        level = alb_ext.sequence(paced_line(loads), work_limit=0, **keywords).order
        seconds = min(arguments.seconds, 0.5) if len(units) < 20 else arguments.seconds
        peer = overload_of(plainly_annealed(library, loads, level, length, seconds), loads, length, CYCLE)
        values = {"level": found.level_overload, "alb": found.overload, "bound": found.lower_bound, "peer": peer}
        values |= {"stated": known.get("annealed", known.get("optimum"))} if stated else {}
        row(len(found.ends), len(loads), len(units), *(f"{value:,}" for value in values.values()))
        if len(units) >= 20:
            shares.update({name: value / found.level_overload for name, value in values.items()})
    means = [f"{share / shares['level']:.2%}" for share in shares.values()]
    row("From 50 units up, as a mean share of the level order", "", "", *means)


if __name__ == "__main__":
    run_parts(__doc__, {"accuracy": accuracy, "speed": speed, "size": size, "launch": launch}, cases=None, seconds=10.0)
