"""How time and memory grow from 1,000 to 10,000 tasks: the swarms, reading and writing."""

import resource
import tempfile
import time
import tracemalloc
import zipfile
from contextlib import suppress
from functools import partial
from itertools import product
from pathlib import Path

import xlsxwriter
from common import alone, header, peak_megabytes, race, row, run_parts

import alb_ext

SIZES = (1000, 10_000)


def default_runs(line, method, seed):
    """A shorter line gets more of them, so that each turn lasts long enough to even out a busy moment."""
    seeds = range(100 * seed, 100 * seed + SIZES[-1] // len(line))
    return sum(alb_ext.solve(line, method, seed=each).evaluations for each in seeds)


def swarms(_):
    lines = {size: alb_ext.generate(size) for size in SIZES}
    header("Method", "An evaluation takes so many times as long", "Memory (MB), at 1,000 and at 10,000 tasks")
    for method in ("fss", "fss-sar", "pso"):
        runners = {size: partial(default_runs, lines[size], method) for size in SIZES}
        each = [seconds / evaluations * 1e6 for seconds, evaluations in race(runners, 1).values()]
        peaks = []
        for size in SIZES:
            tracemalloc.start()
            alb_ext.solve(lines[size], method, iterations=1)
            peaks.append(f"{tracemalloc.get_traced_memory()[1] / 2**20:.1f}")
            tracemalloc.stop()
        row(f"`{method}`", f"{each[1] / each[0]:.1f}", " and ".join(peaks))


def files(_):
    header("Seconds to", *(f"{size:,} tasks" for size in SIZES), "Ratio")
    results = {size: alb_ext.solve(alb_ext.generate(size), "rpw") for size in SIZES}
    with tempfile.TemporaryDirectory() as scratch:
        for verb, suffix in (*product(("Write", "Read"), ("csv", "xlsx")), ("Write", "html"), ("Write", "pdf")):
            alb_ext.solve(alb_ext.example(), stations=5).save(Path(scratch, f"imports.{suffix}"))
            seconds = []
            for size in SIZES:
                started = time.perf_counter()
                (results[size].save if verb == "Write" else alb_ext.read)(Path(scratch, f"{size}.{suffix}"))
                seconds.append(time.perf_counter() - started)
            row(f"{verb} {suffix.upper()}", *(f"{each:.2f}" for each in seconds), f"{seconds[1] / seconds[0]:.1f}")


def refuse(path):
    started = time.perf_counter()
    with suppress(alb_ext.InputError):
        alb_ext.read(path)
        raise AssertionError(f"{path} was not refused")
    peak = peak_megabytes() + peak_megabytes(resource.RUSAGE_CHILDREN)
    return f"{time.perf_counter() - started:.2f}", f"{peak:.0f}"


def refusals(_):
    with tempfile.TemporaryDirectory() as scratch:
        refuse_each(Path(scratch))


def refuse_each(folder):
    texts = {
        "size": "a" * 30_000_000,
        "rows": "1,2\n" * 4_000_000,
        "nesting": "[" * 900_000,
        "values": "[" + "[]," * 6_000_000,
    }
    texts["tasks"] = "task,time,predecessors\n" + "".join(f"{n},1,{n - 1}\n" for n in range(1, 99_000))
    for name, text in texts.items():
        (folder / name).write_text(text)
    with zipfile.ZipFile(folder / "unpacked size", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(100_000_000))
    with xlsxwriter.Workbook(folder / "cells") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    header("A file past the limit on", "Seconds to refuse", "Peak memory (MB)")
    for name in (*texts, "unpacked size", "cells"):
        row(name, *alone(refuse, folder / name))


if __name__ == "__main__":
    alone(int)  # starts the fork server while this process is small
    run_parts(__doc__, {"swarms": swarms, "files": files, "refusals": refusals})
