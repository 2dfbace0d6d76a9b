"""Compiles the Cython modules.

ALB_SANITIZE=1 turns on bounds checks and the address and undefined-behaviour sanitizers. ALB_COMPILE=0 compiles
nothing: the Makefile installs that way, and then builds in place, which redoes only what has changed.

The kernels use GCC's vector extensions, which MSVC lacks. So for Windows they are built with the Clang in the package
ziglang. To do that from another system, set ALB_WINDOWS_PYTHON to the folder of a Python for Windows.
"""

import hashlib
import multiprocessing
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SANITIZE = os.environ.get("ALB_SANITIZE") == "1"
WINDOWS_PYTHON = os.environ.get("ALB_WINDOWS_PYTHON") or (sys.base_prefix if sys.platform == "win32" else "")
TARGET = os.environ.get("ARCHFLAGS") or sysconfig.get_platform()
if WINDOWS_PYTHON:
    TARGET = "aarch64-windows-gnu" if TARGET == "win-arm64" else "x86_64-windows-gnu"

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
VECTORS = Path("alb_ext/swarms/kernels")  # the home of vector.h
STAMP = Path("alb_ext/kernel/_build.pyx")


def module_name(source: Path) -> str:
    return ".".join(source.with_suffix("").parts)


def flags_of(module: str) -> list[str]:
    unrolling = ["-funroll-loops"] if module in UNROLLED and not SANITIZE else []
    return FLAGS + X86_FLAGS.get(module, []) + unrolling


def compiled_sources() -> list[Path]:
    found = (path for path in Path("alb_ext").rglob("*") if path.suffix in (".pyx", ".pxd", ".pxi", ".h"))
    return sorted(found, key=Path.as_posix)


def extension(source: Path) -> Extension:
    folders = list(dict.fromkeys([source.parent, *[VECTORS] * (source.parent.name == "kernels")]))
    module = Extension(
        module_name(source),
        [str(source)],
        include_dirs=list(map(str, folders)),
        depends=[str(header) for folder in folders for header in folder.glob("*.h")],
        extra_compile_args=flags_of(source.stem) + (PEOPLE_FLAGS if source.parent.name == "people" else []),
        extra_link_args=SANITIZERS,
    )
    if source == STAMP:
        stamp(module)
    return module


def stamp(module: Extension) -> None:
    """Give it a digest of the compiled sources, by which a study's workers tell whether they run the same code."""
    sources = compiled_sources()
    digest = hashlib.sha256(b"".join(path.read_bytes().replace(b"\r\n", b"\n") for path in sources)).hexdigest()
    module.extra_compile_args.append(f"-DALB_SOURCES=x{digest[:16]}")
    module.depends = list(map(str, sources))


def sources() -> list[Path]:
    if os.environ.get("ALB_COMPILE") == "0":
        return []
    found = sorted(Path("alb_ext").rglob("*.pyx"))
    return [RUNTIME, *(path for path in found if "x86_64" in TARGET or path.stem not in X86_FLAGS)]


def python_library() -> Path:
    """A Python for Windows may also have those of its debug and free-threaded builds, and of the stable ABI."""
    suffix = "t" if sys.platform == "win32" and sysconfig.get_config_var("Py_GIL_DISABLED") else ""
    (library,) = Path(WINDOWS_PYTHON, "libs").glob(f"python3[0-9][0-9]{suffix}.lib")
    return library


class BuildWithZig(build_ext):
    """Each module is one C file, so one command compiles and links it."""

    def get_ext_filename(self, fullname: str) -> str:
        return os.path.join(*fullname.split(".")) + ".pyd"

    def build_extension(self, ext: Extension) -> None:
        target = Path(self.get_ext_fullpath(ext.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        includes = [f"-I{folder}" for folder in (*ext.include_dirs, Path(WINDOWS_PYTHON, "include"))]
        compiler = [sys.executable, "-m", "ziglang", "cc", "-target", TARGET, "-DMS_WIN64=", "-DNDEBUG"]
        built = Path(self.build_temp, f"{ext.name}.obj")
        built.parent.mkdir(parents=True, exist_ok=True)
        # Linking is a step apart, or zig would build its own runtime anew for each set of processor flags.
        subprocess.run([*compiler, *ext.extra_compile_args, *includes, "-c", *ext.sources, "-o", built], check=True)
        linked = built.with_suffix(".dll")  # here, since zig leaves other files beside it
        subprocess.run([*compiler, "-O2", "-s", "-shared", built, python_library(), "-o", linked], check=True)
        linked.replace(target)


if __name__ == "__main__":  # benchmarks/stages.py reads the flags from here
    setup(
        ext_modules=cythonize(
            [extension(source) for source in sources()],
            build_dir="build/cython-checked" if SANITIZE else "build/cython",
            shared_utility_qualified_name=module_name(RUNTIME),
            nthreads=os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0,  # others rerun the caller
            compiler_directives=DIRECTIVES,
        ),
        cmdclass={"build_ext": BuildWithZig} if WINDOWS_PYTHON else {},
        options={"build_ext": {"parallel": os.cpu_count()}},
    )
