"""The time of an evaluation on generated lines, on one thread.

With --against, another installation of alb takes turns with this one, and every seeded result must be the same in both.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from contextlib import ExitStack

from common import header, row

SERVE = """
import json, sys, time, alb_ext
for request in sys.stdin:
    generated, question, arguments = json.loads(request)
    line = alb_ext.generate(**generated)
    if question == "fine":  # six minutes, in hundredths of a second
        times = {task: 36 * time - at % 36 for at, (task, time) in enumerate(line.times.items())}
        line = alb_ext.Line(times, line.precedence, 36 * line.cycle_time)
    if question == "SALBP-2":
        arguments["stations"] = -(-line.total_time // line.cycle_time)
    alb_ext.solve(line, **arguments | {"iterations": 1})
    started = time.perf_counter()
    result = alb_ext.solve(line, **arguments)
    seconds = time.perf_counter() - started
    print(json.dumps([seconds / result.evaluations, [result.fitness, result.found_at, result.stations]]), flush=True)
"""
CASES = {
    **{f"`{method}`": ("", {"method": method}) for method in ("fss", "fss-sar", "pso")},
    "`fss`, with a cycle of over 32,768 ticks": ("fine", {"method": "fss"}),
    "`fss`, for the shortest cycle": ("SALBP-2", {"method": "fss"}),
    "`fss`, with the priority decoder": ("", {"method": "fss", "decoder": "priority"}),
    **{f"`{method}`": ("", {"method": method}) for method in ("ga", "aco", "fss-guided")},
}
LINES = [{"order_strength": strength, "times": times} for strength in (0.2, 0.8) for times in ("short", "bimodal")]
ITERATIONS = {100: 300, 1000: 40}


def ask(server, request):
    print(json.dumps(request), file=server.stdin, flush=True)
    return json.loads(server.stdout.readline())


def microseconds(servers, generated, case, iterations, turns):
    """Each installation's least."""
    question, arguments = case
    request = [generated, question, arguments | {"iterations": iterations, "seed": 1}]
    answers = [[ask(server, request) for server in servers] for _ in range(turns)]
    assert answers[0][0][1] == answers[0][-1][1], f"the results differ: {request}"
    return [1e6 * min(turn[side][0] for turn in answers) for side in (0, -1)]


def main():
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--against", help="the Python of another installation")
    options.add_argument("--turns", type=int, default=3)
    arguments = options.parse_intermixed_args()
    with ExitStack() as stack:
        outside = stack.enter_context(tempfile.TemporaryDirectory())  # so that each Python finds its own alb
        pipes = {"cwd": outside, "stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        pythons = filter(None, (arguments.against, sys.executable))
        servers = [stack.enter_context(subprocess.Popen([python, "-c", SERVE], **pipes)) for python in pythons]
        unit = "Times as fast as the other" if arguments.against else "µs"
        header("Method", *(f"{unit}, at {tasks:,} tasks" for tasks in ITERATIONS), "Times as long as `fss`")
        first = None
        for name, case in CASES.items():
            cells = []
            for tasks, iterations in ITERATIONS.items():
                lines = [{"tasks": tasks, "seed": 1, **each} for each in LINES]
                pairs = [microseconds(servers, line, case, iterations, arguments.turns) for line in lines]
                theirs, ours = map(statistics.geometric_mean, zip(*pairs, strict=True))
                cells.append(f"{theirs / ours if arguments.against else ours:.3g}")
            first = first or ours
            row(name, *cells, f"{ours / first:.1f}")


if __name__ == "__main__":
    main()
