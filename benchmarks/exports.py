"""How long the page and the PDF of a 1,000-task line take. Give another release's Python to compare with it."""

import subprocess
import sys
import tempfile

TIMED = """
import sys, time, alb_ext
result = alb_ext.solve(alb_ext.generate(1000, seed=1), work_limit=5)
alb_ext.solve(alb_ext.example()).save("first." + sys.argv[1])  # so that imports are not counted
started = time.perf_counter()
result.save("line." + sys.argv[1])
print(time.perf_counter() - started)
"""


def seconds(python: str, suffix: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        return float(subprocess.check_output([python, "-c", TIMED, suffix], cwd=folder))


if __name__ == "__main__":
    for suffix in ("html", "pdf"):
        own = seconds(sys.executable, suffix)
        print(f"{suffix}: {own:.2f} s")
        for python in sys.argv[1:]:
            other = seconds(python, suffix)
            print(f"  the other release: {other:.2f} s, which is {other / own:.1f} times as long")
