"""Compiles the Cython modules.

ALB_SANITIZE=1 turns on bounds checks and the address and undefined-behaviour sanitizers. ALB_COMPILE=0 compiles
nothing: the Makefile installs that way, and then builds in place, which redoes only what has changed.
"""

import multiprocessing
import os
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

SANITIZE = os.environ.get("ALB_SANITIZE") == "1"
TARGET = os.environ.get("ARCHFLAGS") or sysconfig.get_platform()

# A fused multiply-add rounds once instead of twice, so allowing it would make results depend on the processor.
FLAGS = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-strict-aliasing", "-fno-wrapv"]
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if SANITIZE else []
if SANITIZE:
    FLAGS += ["-O1", "-g1", *SANITIZERS]

# Only these modules use more than the baseline instructions, and they are imported after a check of the processor.
X86_FLAGS = {
    "_avx2": ["-mavx2"],
    "_avx512": ["-mavx512f", "-mavx512bw", "-mavx512dq", "-mavx512vl"],
}

# Unrolling speeds up the short loops of these by about a twentieth. Elsewhere it would only slow the build.
UNROLLED = {"_avx2", "_avx512", "_baseline", "_filler", "_objective", "_ga"}

# This lets loops with a minimum of floats be vectorised. It changes no result.
PEOPLE_FLAGS = ["-fno-trapping-math"]

DIRECTIVES = {
    "language_level": 3,
    "boundscheck": SANITIZE,
    "initializedcheck": SANITIZE,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    "binding": False,
}

# Cython writes its memoryview support here once. In every module, it would more than double the time of a build.
RUNTIME = Path("alb_ext/kernel/_runtime.c")


def module_name(source: Path) -> str:
    return ".".join(source.with_suffix("").parts)


def flags_of(module: str) -> list[str]:
    unrolling = ["-funroll-loops"] if module in UNROLLED and not SANITIZE else []
    return FLAGS + X86_FLAGS.get(module, []) + unrolling


def extension(source: Path) -> Extension:
    return Extension(
        module_name(source),
        [str(source)],
        include_dirs=[str(source.parent)],
        depends=[str(header) for header in source.parent.glob("*.h")],
        extra_compile_args=flags_of(source.stem) + (PEOPLE_FLAGS if source.parent.name == "people" else []),
        extra_link_args=SANITIZERS,
    )


def sources() -> list[Path]:
    if os.environ.get("ALB_COMPILE") == "0":
        return []
    found = sorted(Path("alb_ext").rglob("*.pyx"))
    return [RUNTIME, *(path for path in found if "x86_64" in TARGET or path.stem not in X86_FLAGS)]


if __name__ == "__main__":  # benchmarks/stages.py reads the flags from here
    setup(
        ext_modules=cythonize(
            [extension(source) for source in sources()],
            build_dir="build/cython-checked" if SANITIZE else "build/cython",
            shared_utility_qualified_name=module_name(RUNTIME),
            nthreads=os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0,  # others rerun the caller
            compiler_directives=DIRECTIVES,
        ),
        options={"build_ext": {"parallel": os.cpu_count()}},
    )
