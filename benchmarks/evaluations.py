"""The time of an evaluation on Otto's lines, on one thread.

With --against, another installation of alb takes turns with this one, and every seeded result must be the same in both.
"""

import json
import statistics
import subprocess
import sys
import tempfile
from contextlib import ExitStack

from common import header, parser, row

SERVE = """
import json, sys, time, alb_ext
for request in sys.stdin:
    file, question, arguments = json.loads(request)
    line = alb_ext.read(file)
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
SWARMS = ("fss", "fss-sar", "pso")
CASES = {
    **{f"{method}, priority decoder": ("", {"method": method, "decoder": "priority"}) for method in SWARMS},
    **{method: ("", {"method": method}) for method in ("ga", "aco")},
    **{f"{method}, SALBP-2": ("SALBP-2", {"method": method}) for method in SWARMS},
    **{f"{method}, fine times": ("fine", {"method": method}) for method in SWARMS},
    **{method: ("", {"method": method}) for method in SWARMS},
}
NUMBERS = (34, 61, 141, 401, 451, 501)  # two of each order strength, with short tasks and with long
ITERATIONS = {100: 500, 1000: 50}


def ask(server, request):
    print(json.dumps(request), file=server.stdin, flush=True)
    return json.loads(server.stdout.readline())


def microseconds(servers, file, case, iterations, turns):
    """Each installation's least."""
    question, arguments = case
    request = [str(file.resolve()), question, arguments | {"iterations": iterations, "seed": 1}]
    answers = [[ask(server, request) for server in servers] for _ in range(turns)]
    assert answers[0][0][1] == answers[0][-1][1], f"the results differ: {request}"
    return [1e6 * min(turn[side][0] for turn in answers) for side in (0, -1)]


def main():
    options = parser(__doc__)
    options.add_argument("--against", help="the Python of another installation")
    options.add_argument("cases", nargs="*", default=CASES, help="by default, all")
    options.add_argument("--turns", type=int, default=3)
    arguments = options.parse_intermixed_args()
    with ExitStack() as stack:
        outside = stack.enter_context(tempfile.TemporaryDirectory())  # so that each Python finds its own alb
        pipes = {"cwd": outside, "stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        pythons = filter(None, (arguments.against, sys.executable))
        servers = [stack.enter_context(subprocess.Popen([python, "-c", SERVE], **pipes)) for python in pythons]
        header("Case", "Tasks", "µs", *(["Times as fast as the other"] if arguments.against else []))
        for name in arguments.cases:
            for tasks, iterations in ITERATIONS.items():
                files = [next(arguments.data.rglob(f"instance_n={tasks}_{number}.alb")) for number in NUMBERS]
                pairs = [microseconds(servers, file, CASES[name], iterations, arguments.turns) for file in files]
                theirs, ours = map(statistics.geometric_mean, zip(*pairs, strict=True))
                row(name, tasks, f"{ours:.3g}", *([f"{theirs / ours:.2f}"] if arguments.against else []))


if __name__ == "__main__":
    main()
