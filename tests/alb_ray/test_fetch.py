import gzip
import hashlib
import tarfile
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from random import Random
from types import SimpleNamespace

import pytest

from alb_ray import StudyError, run_study
from alb_ray.data.fetch import fetch
from alb_ray.data.sets import SETS, Part
from tests.commands import alb

PART = Part(("set/a.alb", "set/b.alb"), hashlib.sha256(b"onetwo").hexdigest())


@pytest.fixture
def server(tmp_path):
    root = tmp_path / "served"
    (root / "set").mkdir(parents=True)
    (root / "set/a.alb").write_text("one")
    (root / "set/b.alb").write_text("two")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=root)) as http:
        threading.Thread(target=http.serve_forever, daemon=True).start()
        yield root, f"http://127.0.0.1:{http.server_port}"
        http.shutdown()


def test_files_are_fetched_once_and_mended(server, tmp_path):
    get = partial(fetch, [PART], server[1], tmp_path / "cache", lambda *_: None)
    assert (get(), get()) == (2, 0)
    (tmp_path / "cache/set/b.alb").write_text("damaged")
    assert get() == 2
    assert (tmp_path / "cache/set/b.alb").read_text() == "two"


@pytest.mark.parametrize(
    ("spoil", "message"), [(lambda p: p.write_text("x"), "checksum"), (lambda p: p.unlink(), "404")]
)
def test_nothing_unverified_reaches_the_cache(server, tmp_path, spoil, message, monkeypatch):
    monkeypatch.setattr("alb_ray.data.fetch.RETRIES", 0)
    spoil(server[0] / "set/b.alb")
    with pytest.raises(StudyError, match=message):
        fetch([PART], server[1], tmp_path / "cache", lambda *_: None)
    assert not list(tmp_path.glob("cache/**/*.alb"))


def test_the_command_with_the_real_checksums(server, shared, tmp_path, no_figures):
    root, url = server
    for file in (file for name in ("paper", "scholl") for part in SETS[name] for file in part.files):
        (root / file).parent.mkdir(parents=True, exist_ok=True)
        (root / file).symlink_to(next((shared / "instances").rglob(file.rsplit("/")[-1])))
    assert "25 verified" in alb("data", "fetch", "scholl", "--mirror", url).stdout
    alb("data", "fetch", "paper", "--mirror", url)
    run_study("paper", tmp_path / "out", runs=1, executor="threads", progress=False)
    assert "561.81" in (tmp_path / "out/report.html").read_text()


def test_one_archive_from_a_server_that_refuses_twice(tmp_path, monkeypatch):
    class Busy(SimpleHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(429) if len(asked) < 3 else super().do_GET()

    asked, pauses = [], []
    monkeypatch.setattr("pooch.core.time", SimpleNamespace(sleep=pauses.append))
    with tarfile.open(tmp_path / "all.tar.gz", "w:gz") as archive:
        for name, text in [("set/b.alb", "two"), ("set/a.alb", "one"), ("../other.alb", "x")]:
            (tmp_path / "file").write_text(text)
            archive.add(tmp_path / "file", f"top/{name}")
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Busy, directory=tmp_path)) as http:
        threading.Thread(target=http.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{http.server_port}/all.tar.gz"
        assert fetch([PART], url, tmp_path / "cache", lambda *_: None) == 2
        assert (len(asked), pauses) == (3, [1, 2])
        with pytest.raises(StudyError, match="checksum"):
            fetch([Part(PART.files, "0" * 64)], url, tmp_path / "other", lambda *_: None)
        http.shutdown()
    assert sorted(path.name for path in tmp_path.rglob("*.alb")) == ["a.alb", "b.alb"]


@pytest.mark.parametrize(
    ("name", "folder"),
    [("alwabp", "instances"), ("garment", "dat"), ("setups", "python/DataSets"), ("two-sided", "Instances")],
)
def test_the_sets_for_people_and_schedules(server, shared, tmp_path, name, folder):
    root, url = server
    with tarfile.open(root / "set.tar.gz", "w") as archive:
        archive.add(shared / "instances" / name, f"top/{folder}")
    (root / "set.tar.gz").write_bytes(gzip.compress((root / "set.tar.gz").read_bytes(), 1))
    alb("data", "fetch", name, "--mirror", f"{url}/set.tar.gz")
    assert all((tmp_path / "cache" / file).is_file() for file in SETS[name][0].files)


def test_an_archive_shows_how_much_of_it_has_come(server, tmp_path):
    (root, url), notes = server, []
    (root / "padding").write_bytes(Random(0).randbytes(3_000_000))
    with tarfile.open(root / "all.tar.gz", "w:gz", compresslevel=1) as archive:
        archive.add(root / "padding", "top/padding")
        archive.add(root / "set", "top/set")
    fetch([PART], f"{url}/all.tar.gz", tmp_path / "cache", lambda *progress: notes.append(progress))
    assert (0, "files; 2 MB of their archive has come") in notes
    assert notes[-1] == (2, "files")
