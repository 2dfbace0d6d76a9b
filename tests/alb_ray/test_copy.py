"""A study holds the code and data that it ran, and runs nothing else."""

import functools
import shutil
import subprocess
import sys
import textwrap

import pytest

import alb_ext
from alb_ext import InputError
from alb_ray import Design, load, run_study
from alb_ray.code.identity import Walk
from tests.commands import alb

pytestmark = pytest.mark.usefixtures("no_figures")
LINE = alb_ext.generate(12, seed=1)
DESIGN = "runs = 2\nvalidation_work = 0\ninstances = [{{ generate = {{ tasks = 9 }} }}]\nalgorithms = {}\n"
FUNCTION = "def {}(line, seed, parameters):\n{}\n    return alb_ext.solve(line, 'rpw'), {{'value': float(value)}}\n"


def function(body, name="go"):
    return FUNCTION.format(name, textwrap.indent(body, "    "))


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def project(folder, body, files=(), head="", keys=""):
    imports = "import alb_ext, importlib, os, numpy as np\nfrom pathlib import Path\n"
    write(
        folder,
        {
            "mine.py": f"{imports}{head}\n{function(body)}",
            "design.toml": keys + DESIGN.format(["mine:go"]),
            **dict(files),
        },
    )
    return folder / "design.toml"


def threads(design, out, **options):
    return run_study(design, out, executor="threads", progress=False, **options)


def defined(source):
    exec(source, names := {"__name__": "__main__", "alb_ext": alb_ext})
    return names["go"]


SOURCES = {
    "default": "def go(k=VALUE): return k",
    "keyword": "def go(*, k=VALUE): return k",
    "name of a keyword": "def go(): return dict(aVALUE=0)",
    "closure": "def make(k): return lambda: k\ngo = make(VALUE)",
    "global": "K = [VALUE]\ndef go(): return K",
    "set": "K = {'a', 'b', VALUE}\ndef go(): return K",
    "array": "import numpy\nK = numpy.arange(5000) * VALUE\ndef go(): return K",
    "helper": "def g(): return VALUE\ndef go(): return g()",
    "object": "class C:\n def __init__(self, k): self.k = k\n def __call__(self): return self.k\ngo = C(VALUE)",
    "toolbox": "import types\nbox = types.SimpleNamespace(f=lambda: VALUE)\ndef go(): return box.f()",
    "ordered": "import collections\nK = collections.OrderedDict(f=lambda: VALUE)\ndef go(): return K",
    "partial": "import functools\ngo = functools.partial(lambda k: k, VALUE)",
    "decorated": "def d(g): return lambda: g()\n@d\ndef go(): return VALUE",
    "cached": "import functools\n@functools.cache\ndef go(): return VALUE",
    "attribute": "def go(): return go.k\ngo.k = VALUE",
    "base class": "class A(alb_ext.FishSchool):\n def feed(self): VALUE + self.k\nclass go(A): pass",
}


@pytest.mark.parametrize("source", SOURCES.values(), ids=SOURCES)
def test_an_edit_changes_the_identity(source):
    first, again, edited = (Walk(defined(source.replace("VALUE", value))).digest for value in "112")
    assert first == again != edited


def test_filling_a_cache_is_no_edit():
    before = Walk(remembering).digest
    remembering(1)
    assert Walk(remembering).digest == before


CACHE = {}


@functools.cache
def remembering(seed):
    CACHE[seed] = seed


WAYS = {  # what the module does first, what its function does, and the file that holds the value
    "import": ("import lib.deep", "value = lib.deep.VALUE", "lib/deep.py"),
    "from": ("from lib.outer import VALUE", "value = VALUE", "lib/deep.py"),
    "import within": ("", "from lib import outer\nvalue = outer.VALUE", "lib/deep.py"),
    "importlib": ("", "value = importlib.import_module('lib.' + 'deep'[: len(line)]).VALUE", "lib/deep.py"),
    "getattr": ("from lib import deep", "value = getattr(deep, 'value'.upper())", "lib/deep.py"),
    "file as it loads": ("VALUE = Path(__file__).with_name('rate.txt').read_text()", "value = VALUE", "rate.txt"),
    "file beside it": ("", "value = Path(__file__).with_name('rate.txt').read_text()", "rate.txt"),
    "file if it exists": ("", "value = open('rate.txt').read() if os.path.exists('rate.txt') else 0", "rate.txt"),
    "file by its line": ("", "value = np.loadtxt(f'rates/{len(line)}.txt')", "rates/9.txt"),
    "folder": ("", "value = sum(float(each.read_text()) for each in Path('rates').iterdir())", "rates/9.txt"),
    "pattern": ("", "value = sum(float(each.read_text()) for each in Path('rates').glob('*.txt'))", "rates/9.txt"),
}


@pytest.mark.parametrize(("head", "body", "file"), WAYS.values(), ids=WAYS)
def test_what_a_function_reads_is_held_checked_and_repeated(tmp_path, head, body, file):
    def holding(value):
        return {file: f"VALUE = {value}" if file.endswith(".py") else str(value)}

    others = {"lib/__init__.py": "", "lib/outer.py": "from .deep import VALUE", ".env": "KEY=1", "salaries.csv": "1"}
    design = project(tmp_path / "p", body, others | holding(3), head)
    assert list(threads(design, tmp_path / "out", runs=1).runs["own_value"]) == [3]
    assert list(threads(design, tmp_path / "out").runs["own_value"]) == [3, 3]
    held = {path.relative_to(tmp_path / "out/code").as_posix() for path in (tmp_path / "out/code").rglob("*.*")}
    assert {"mine.py", file} <= held <= {"mine.py", file, "lib/__init__.py", "lib/outer.py"}
    write(tmp_path / "p", holding(4))
    with pytest.raises(InputError, match="--redo"):
        threads(design, tmp_path / "out")
    assert list(threads(design, tmp_path / "out", redo=["go"]).runs["own_value"]) == [4, 4]
    shutil.rmtree(tmp_path / "p")
    for folder, value in {"out": 4, "out/set-aside/1": 3}.items():
        assert list(threads(tmp_path / folder, tmp_path / f"again-{value}").runs["own_value"]) == [value] * 2


def test_editing_one_algorithm_leaves_the_others_runs(tmp_path):
    def run(value, **options):
        write(tmp_path, {"two.py": f"import alb_ext\n{function(f'value = {value}', 'a')}{function('value = 0', 'b')}"})
        return threads(tmp_path / "design.toml", tmp_path / "out", **options).runs

    write(tmp_path, {"design.toml": DESIGN.format(["two:a", "two:b"])})
    first = run(1)
    with pytest.raises(InputError, match=r":\nalgorithm 'a': version[^\n]*$"):
        run(2)
    assert list(run(2, redo=["a"]).merge(first)["algorithm"]) == ["b", "b"]


def test_the_code_that_is_stored_is_the_code_that_ran(tmp_path, monkeypatch):
    """As in a notebook, where a module is edited after it has been imported."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    design = Design(instances=[LINE], algorithms=[defined(function("from edition import value"))], runs=1)
    write(tmp_path, {"edition.py": "value = 1"})
    monkeypatch.setitem(sys.modules, "edition", loaded := __import__("edition"))
    write(tmp_path, {"edition.py": "value = 2"})
    assert list(threads(design, tmp_path / "out").runs["own_value"]) == [2]
    assert (tmp_path / "out/code/edition.py").read_text() == "value = 2"
    assert sys.modules.pop("edition") is loaded


@pytest.mark.ray
def test_a_script_is_repeated_without_itself(tmp_path):
    script = f"""
import sys, alb_ext, alb_ray, helper
from pathlib import Path
SECRET = "not for the study"
helper.RATE, DATA = 5, Path(__file__).resolve().with_name("rate.txt")
class Still(alb_ext.FishSchool):
    def feed(self):
        self.weights += helper.RATE
{function("value = helper.twice() + float(DATA.read_text())")}
design = dict(instances=[alb_ext.generate(9)], algorithms=[go, Still], runs=2)
alb_ray.run_study(design, sys.argv[1], executor="threads")
"""
    write(
        tmp_path / "p", {"script.py": script, "helper.py": "RATE = 1\ndef twice(): return 2 * RATE", "rate.txt": "0.5"}
    )
    subprocess.run([sys.executable, tmp_path / "p/script.py", tmp_path / "out"], check=True, cwd=tmp_path)
    shutil.rmtree(tmp_path / "p")
    alb("study", tmp_path / "out", "--out", tmp_path / "again")
    first, again = (load(tmp_path / name).runs.drop(columns="seconds") for name in ("out", "again"))
    assert first.equals(again)
    assert set(first["own_value"].dropna()) == {10.5}
    assert b"not for the study" not in (tmp_path / "out/study.db").read_bytes()
    assert "helper.twice()" in "".join(path.read_text() for path in (tmp_path / "out/code").rglob("*.py"))


@pytest.mark.parametrize(("head", "body"), [("import not_there", "value = 1"), ("", "import not_there")])
def test_what_cannot_be_imported_stops_the_study_at_once(tmp_path, head, body):
    with pytest.raises(InputError, match="No module named 'not_there'"):
        threads(project(tmp_path, body, head=head), tmp_path / "out", runs=10**6)


def test_a_design_names_further_files_and_a_large_copy_is_refused(tmp_path, monkeypatch):
    files = {"p/tables/a.bin": "x" * 600, "p/tables/.secret": "x", "private.txt": "x"}
    write(tmp_path, files)
    (tmp_path / "p/tables/link.txt").symlink_to(tmp_path / "private.txt")
    design = project(tmp_path / "p", "value = 1", keys='files = ["tables"]\n')
    threads(design, tmp_path / "out")
    assert [path.name for path in (tmp_path / "out/code/tables").iterdir()] == ["a.bin"]
    monkeypatch.setattr("alb_ray.code.copy.MAX_BYTES", 500)
    with pytest.raises(InputError, match=r"a\.bin.*limit"):
        threads(design, tmp_path / "other")


def test_a_package_that_the_design_needs_is_asked_for(tmp_path):
    with pytest.raises(InputError, match=r"needs numpy<1, and this Python has \d"):
        threads(project(tmp_path, "value = 1", keys='pip = ["numpy<1"]\n'), tmp_path / "out")


def test_files_that_a_function_writes_are_not_lost(tmp_path):
    (tmp_path / "logs").mkdir()
    runs = threads(project(tmp_path, "value = Path(f'logs/{seed}.txt').write_text('x')"), tmp_path / "out").runs
    assert {path.stem for path in (tmp_path / "out/written-1/logs").iterdir()} == set(runs["seed"].astype(str))


def test_loading_and_reporting_run_none_of_the_studys_code(tmp_path):
    threads(
        project(tmp_path, "value = 1", head=f"open({str(tmp_path)!r} + '/' + 'ran'.upper(), 'w').close()"),
        tmp_path / "out",
    )
    (tmp_path / "RAN").unlink()
    alb("report", tmp_path / "out", cwd=tmp_path)
    assert not (tmp_path / "RAN").exists()
