"""How time and memory grow from 1,000 to 10,000 tasks: the swarms, and reading."""

import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc
import zipfile
from contextlib import suppress
from functools import partial
from pathlib import Path

import xlsxwriter
from common import alone, header, peak_megabytes, race, row

import alb_ext

SIZES = (1000, 10_000)


def default_runs(line, method, seed):
    """A shorter line gets more of them, so that each turn lasts long enough to even out a busy moment."""
    seeds = range(100 * seed, 100 * seed + SIZES[-1] // len(line))
    return sum(alb_ext.solve(line, method, seed=each).evaluations for each in seeds)


def swarms(lines):
    header("Method", *(f"µs an evaluation, {size:,}" for size in SIZES), "Ratio", "Peak memory (MB)")
    for method in ("fss", "fss-sar", "pso"):
        runners = {size: partial(default_runs, lines[size], method) for size in SIZES}
        each = [seconds / evaluations * 1e6 for seconds, evaluations in race(runners, 5).values()]
        peaks = []
        for size in SIZES:
            tracemalloc.start()
            alb_ext.solve(lines[size], method, iterations=1)
            peaks.append(f"{tracemalloc.get_traced_memory()[1] / 2**20:.1f}")
            tracemalloc.stop()
        row(method, *(f"{value:.1f}" for value in each), f"{each[1] / each[0]:.1f}", " and ".join(peaks))


def reading(lines, folder):
    header("Format", *(f"Seconds to read {size:,}" for size in SIZES), "Ratio")
    for suffix in ("csv", "xlsx"):
        for size in SIZES:
            alb_ext.solve(lines[size], "rpw").save(folder / f"{size}.{suffix}")
        runners = {size: lambda _, path=folder / f"{size}.{suffix}": len(alb_ext.read(path)) for size in SIZES}
        seconds = [seconds for seconds, _ in race(runners, 3).values()]
        row(suffix, *(f"{value:.2f}" for value in seconds), f"{seconds[1] / seconds[0]:.1f}")


def refuse(path):
    started = time.perf_counter()
    with suppress(alb_ext.InputError):
        alb_ext.read(path)
        raise AssertionError(f"{path} was not refused")
    peak = peak_megabytes() + peak_megabytes(resource.RUSAGE_CHILDREN)
    return f"{time.perf_counter() - started:.2f}", f"{peak:.0f}"


def refusals(folder):
    texts = {
        "30 MB": "a" * 30_000_000,
        "rows": "1,2\n" * 4_000_000,
        "nesting": "[" * 900_000,
        "values": "[" + "[]," * 6_000_000,
    }
    texts["tasks"] = "task,time,predecessors\n" + "".join(f"{n},1,{n - 1}\n" for n in range(1, 99_000))
    for name, text in texts.items():
        (folder / name).write_text(text)
    with zipfile.ZipFile(folder / "unpacked size", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(100_000_000))
    with xlsxwriter.Workbook(folder / "far cell") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    header("Past the limit on", "Seconds to refuse", "Peak memory (MB)")
    for name in (*texts, "unpacked size", "far cell"):
        row(name, *alone(refuse, folder / name))


if __name__ == "__main__":
    alone(int)  # starts the fork server while this process is small
    generated = {size: alb_ext.generate(size) for size in SIZES}
    swarms(generated)
    with tempfile.TemporaryDirectory() as scratch:
        reading(generated, Path(scratch))
        refusals(Path(scratch))
    command = [Path(sys.executable).with_name("alb"), "solve", "example", "--cycle-time", "90"]
    seconds = race({"alb": lambda _: subprocess.run(command, capture_output=True, check=True).returncode}, 11)["alb"][0]
    print(f"\n`alb solve` on a CSV of 16 tasks takes {seconds:.2f} s from start to finish.")
