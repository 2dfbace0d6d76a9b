"""A study at a URL."""

import gzip
import json
import os
import shutil
import signal
import sys
import time
import zipfile
from pathlib import Path

import pytest

from alb_ext import InputError
from alb_ray import StudyError, load, run_study, tune
from tests.alb_ray.test_copy import project
from tests.alb_ray.test_tuning import design_for, spread_out
from tests.buckets import BUCKET, SECRET, s3_store
from tests.clusters import free_port, wait_until
from tests.commands import alb, start_alb, write_design

pytestmark = pytest.mark.usefixtures("no_figures")


@pytest.fixture(scope="module")
def server():
    with s3_store() as running:
        yield running


@pytest.fixture
def store(server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    server.is_down, server.prefix = False, tmp_path.name
    server.url = f"s3://{BUCKET}/{tmp_path.name}"
    return server


def threads(design, out, **options):
    return run_study(design, out, executor="threads", progress=False, **options)


def rows(study):
    return study.runs.drop(columns="seconds")


def done_at(url):
    try:
        return len(load(url).runs)
    except InputError:
        return 0


def on_a_new_machine(staged, url, folder):
    folder.mkdir()
    variables = os.environ | {"ALB_CACHE": str(folder)}
    return start_alb("study", staged.design, "--out", url, "--executor", "threads", cwd=folder, env=variables)


def test_it_is_read_while_it_runs_and_outlives_its_driver(store, stages, tmp_path):
    staged = stages(count=2, runs=30)
    first = on_a_new_machine(staged, store.url, tmp_path / "first")
    wait_until(lambda: done_at(store.url) == 60)
    assert "running, 60 of 180" in alb("status", store.url, code=3).stdout
    first.kill()
    before, seconds = store.objects(store.prefix), load(store.url).runs
    staged.open_all()
    both = [on_a_new_machine(staged, store.url, tmp_path / name) for name in ("second", "third")]
    assert [each.wait(100) for each in both] == [0, 0]
    after = store.objects(store.prefix)
    assert before.items() < after.items()
    assert len(load(store.url).runs.merge(seconds)) == 60
    assert rows(load(store.url)).equals(rows(threads(staged.design, tmp_path / "calm")))
    assert "results/s3-studies" in alb("report", store.url).stdout
    written = [*after.values(), *(path.read_bytes() for path in tmp_path.glob("results/*/*.*"))]
    assert not any(SECRET.encode() in (gzip.decompress(each) if each[:2] == b"\x1f\x8b" else each) for each in written)


@pytest.mark.parametrize("is_stopped", [False, pytest.param(True, marks=pytest.mark.ray)])
def test_an_outage_loses_nothing(store, stages, tmp_path, is_stopped):
    staged = stages(count=1, runs=10)
    driver = start_alb("study", staged.design, "--out", store.url, "--executor", "threads")
    wait_until(lambda: done_at(store.url) == 20)
    store.is_down = True
    staged.open_all()
    assert any(line.startswith("Waiting for s3://studies") for line in driver.stderr)
    if is_stopped:
        time.sleep(1)
        driver.send_signal(signal.SIGTERM)
        assert driver.wait(60) == 143
        assert list(tmp_path.glob("cache/outbox/*/*runs*"))
    store.is_down = False
    if is_stopped:
        driver = start_alb("study", staged.design, "--out", store.url, "--address", f"127.0.0.1:{free_port()}")
    assert driver.wait(60) == 0  # and so, the second time, without a worker
    assert rows(load(store.url)).equals(rows(threads(staged.design, tmp_path / "calm")))


def test_it_is_corrected_and_repeated_as_a_folder_is(store, tmp_path):
    with pytest.warns(RuntimeWarning):
        threads(project(tmp_path / "p", "value = 1 / (seed % 2)"), store.url, runs=8)
    assert "ZeroDivisionError" in alb("status", store.url, code=1).stdout
    with pytest.raises(InputError, match="--redo"):
        threads(design := project(tmp_path / "p", "value = open(f'{len(line)}.txt').read()", {"9.txt": "2"}), store.url)
    threads(design, store.url, redo=["go"])
    shutil.rmtree(tmp_path / "p")
    assert (list(load(store.url).runs["own_value"]), len(load(store.url).failures)) == ([2, 2], 0)
    assert set(load(f"{store.url}/set-aside/1").runs["own_value"]) == {1}
    assert list(threads(store.url, tmp_path / "again", runs=3).runs["own_value"]) == [2, 2, 2]


def test_a_tuning_resumes_from_its_url(store, tmp_path):
    first = tune(design_for(spread_out, trials=8), store.url, executor="threads", progress=False)
    made = set(store.objects(store.prefix))
    shutil.rmtree(tmp_path / "results")
    assert tune(design_for(spread_out, trials=8), store.url, executor="threads", progress=False).trials.equals(
        first.trials
    )
    assert not any("/runs/" in key for key in store.objects(store.prefix).keys() - made)
    assert "finished" in alb("status", store.url).stdout


def test_a_stored_study_of_the_first_format_opens(store):
    with zipfile.ZipFile(Path(__file__).parents[1] / "stored/bucket-v1.zip") as archive:
        for name in archive.namelist():
            store.put(f"{store.prefix}/{name}", archive.read(name))
    assert rows(load(store.url)).equals(rows(threads(store.url, "again")))


def test_what_is_no_study_is_refused(store, tmp_path, monkeypatch):
    design = write_design(tmp_path, 1)
    store.put(f"{store.prefix}/notes.txt", b"mine")
    store.put(f"{store.prefix}-later/format.json", json.dumps({"format": "alb study", "version": 99}).encode())
    for url, words in {
        store.url: "not those of a study",
        f"{store.url}-later": "version 99",
        "s3://no-such-bucket/x": "NoSuchBucket",
        "gs://bucket/x": "s3://BUCKET/NAME",
        f"s3://key:{SECRET}@studies/x": "^a study's URL must be s3://BUCKET/NAME, with no credentials in it$",
    }.items():
        with pytest.raises(InputError, match=words):
            threads(design, url)
    monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{free_port()}")
    with pytest.raises(StudyError, match="cannot be reached"):
        load(store.url)


FAKE_RAY = """#!/bin/bash
# Stands in for Ray's launcher. The head is a folder, and its driver runs on threads.
echo "$*" >>"$LOG"
[[ "$*" != $FAILS ]] || exit 1
case "$1 $3" in
    "exec alb study"*) cd "$HEAD" && exec $ALB $(sed 's/^alb //; s/--address auto/--executor threads/' <<<"$3") ;;
    rsync-down*) cp -r "$HEAD/outbox/." "$4" ;;
esac
"""


@pytest.mark.parametrize(
    ("fails", "code", "calls"),
    [
        ("nothing", 0, "up exec exec rsync-down down"),
        ("up*", 1, "up down"),
        ("exec*--out*", 1, "up exec exec rsync-down down"),
        ("rsync-down*", 0, "up exec exec rsync-down down --workers-only"),
    ],
)
def test_a_launch_takes_its_cluster_down_and_never_a_head_that_may_hold_runs(store, tmp_path, fails, code, calls):
    (tmp_path / "head/outbox").mkdir(parents=True)
    (tmp_path / "cluster.yaml").touch()
    (tmp_path / "ray").write_text(FAKE_RAY)
    (tmp_path / "ray").chmod(0o755)
    variables = {
        "LOG": tmp_path / "log",
        "HEAD": tmp_path / "head",
        "ALB": f"{sys.executable} -m alb_app",
        "FAILS": fails,
    }
    variables = os.environ | variables | {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    command = (
        "launch",
        project(tmp_path / "p", "value = open('rate.txt').read()", {"rate.txt": "7"}),
        "--out",
        store.url,
    )
    if fails == "nothing":
        assert "CPU hours" in alb(*command, env=variables, input="n", code=1).stderr
        assert not (tmp_path / "log").exists()
    alb(*command, "--yes", env=variables, code=code)
    log = (tmp_path / "log").read_text()
    assert [
        word for word in log.split() if word in ("up", "exec", "rsync-down", "down", "--workers-only")
    ] == calls.split()
    assert done_at(store.url) == (0 if code else 2)
    assert ("--max-cpu-hours 100" in log) == (fails != "up*")
