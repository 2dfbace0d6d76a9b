import os
import random
import signal
import socket
import sys
import time

import pytest

from alb_ext import Line, generate, solve
from alb_ray import Design, StudyError, load, run_study, tune
from alb_ray.runner import address as addresses
from alb_ray.runner import driver, ray_start
from tests import clusters
from tests.clusters import SMALL_NODE, wait_until
from tests.commands import alb, start_alb, stored_runs, without_seconds, write_design

pytestmark = [pytest.mark.ray, pytest.mark.xdist_group("ray"), pytest.mark.usefixtures("no_figures")]


def test_a_local_start_stays_on_loopback_and_survives_kill_9(stages):
    staged = stages(count=2, runs=40)
    process = start_alb(*staged.command())
    wait_until(lambda: stored_runs(staged.out) > 2)
    children = clusters.living_children(process.pid)
    process.kill()
    process.wait()
    sockets = [link for child in children for link in child.sockets]
    assert len(sockets) > 5
    hosts = {end.ip for link in sockets for end in (link.laddr, link.raddr) if end}
    assert hosts <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}
    working = [child for child in children if "Agent" not in child.command]  # Ray's agents linger a minute
    assert any("raylet" in child.command for child in working)
    wait_until(lambda: all(child.has_ended() for child in working), 10)
    import ray

    before = dict(os.environ)
    staged.open_all()
    run_study(staged.design, staged.out, progress=False)
    assert dict(os.environ) == before
    assert not ray.is_initialized()
    assert without_seconds(staged.out) == staged.undisturbed_runs()


class TestOnSeveralNodes:
    @pytest.fixture(scope="class")
    @staticmethod
    def head():
        with clusters.manual_cluster() as cluster:
            yield cluster

    @pytest.fixture
    def cluster(self, head):
        yield head
        sys.modules["ray"].shutdown()
        for node in list(head.worker_nodes):
            head.remove_node(node, allow_graceful=False)

    def test_a_killed_actor_a_lost_node_and_a_new_node_cost_only_retries(self, cluster, stages):
        staged = stages(count=2, runs=150)
        first = cluster.add_node(num_cpus=1, **SMALL_NODE)
        process = start_alb(*staged.command("--address", cluster.address))
        wait_until(lambda: stored_runs(staged.out) > 20)
        clusters.actor_processes()[0].kill()
        done = stored_runs(staged.out)
        staged.open_next()
        wait_until(lambda: stored_runs(staged.out) > done + 80)
        cluster.remove_node(first, allow_graceful=False)
        assert process.poll() is None
        staged.open_all()
        cluster.add_node(num_cpus=2, **SMALL_NODE)
        assert process.wait(120) == 0, process.stderr.read()
        assert without_seconds(staged.out) == staged.undisturbed_runs()

    def test_a_driver_killed_at_seeded_moments_loses_nothing_and_leaves_no_actor(self, cluster, stages):
        staged, moments = stages(count=3, runs=100), random.Random(3)
        for _ in range(2):
            cluster.add_node(num_cpus=1, **SMALL_NODE)
        for _ in range(3):
            enough, delay = stored_runs(staged.out) + moments.randint(1, 40), moments.uniform(0, 0.2)
            process = start_alb(*staged.command("--address", cluster.address))
            wait_until(lambda enough=enough: stored_runs(staged.out) >= enough)
            time.sleep(delay)
            process.kill()
            assert process.wait() == -signal.SIGKILL
            wait_until(lambda: not clusters.actor_processes())
            staged.open_next()
        run_study(staged.design, staged.out, address=cluster.address, progress=False)
        assert without_seconds(staged.out) == staged.undisturbed_runs()

    def test_on_a_cluster_that_the_user_has_joined(self, cluster, tmp_path, monkeypatch):
        def awkward(line, seed, parameters):
            if line.name == "crashes":
                os.kill(os.getpid(), signal.SIGKILL)
            time.sleep(1000 if line.name == "hangs" else 0)
            return solve(line, "pso", seed=seed, iterations=5)

        def leaves_nothing():
            wait_until(lambda: {actor["State"] for actor in ray._private.state.actors().values()} == {"DEAD"})

        plain = Design(instances=[generate(10)], algorithms=["fss"], runs=3)
        import ray

        ray.init(address=cluster.address, log_to_driver=False)
        with pytest.raises(StudyError, match="offered no CPU for 1 s"):
            run_study(plain, tmp_path / "starved", wait=1)
        leaves_nothing()

        cluster.add_node(num_cpus=2, **SMALL_NODE)
        lines = [Line([1, 2], [], 3, name=name) for name in ("crashes", "hangs", "fine")]
        with pytest.warns(RuntimeWarning, match="2 runs failed"):
            study = run_study(
                Design(instances=lines, algorithms=[awkward, "fss"], runs=1, run_timeout=2), tmp_path / "a"
            )
        assert len(study.runs) == 4
        assert "worker died" in study.failures.cause[0]
        assert "timed out" in study.failures.cause[1]

        monkeypatch.setattr(driver, "versions", lambda: {"alb": "99"})
        with pytest.raises(StudyError, match=r"a worker has version .* of alb, and the driver has 99"):
            run_study(plain, tmp_path / "version")
        assert ray.is_initialized()
        leaves_nothing()


def test_the_autoscaler_scales_a_study_up_from_zero_and_down(tmp_path):
    def slow(line, seed, parameters):
        time.sleep(0.5)
        return [line.tasks]

    with clusters.autoscaling_cluster(most_nodes=2) as address:
        import ray

        ray.init(address=address, log_to_driver=False)
        assert "CPU" not in ray.cluster_resources()
        study = run_study(Design(instances=[Line([1], [], 1)], algorithms=[slow], runs=40), tmp_path)
        assert study.complete
        assert len(ray.nodes()) >= 3
        wait_until(lambda: sum(node["Alive"] for node in ray.nodes()) == 1)


def test_addresses_where_no_ray_answers(tmp_path, monkeypatch):
    def study(address, code):
        return alb(
            "study", write_design(tmp_path, 1), "--out", tmp_path / "out", "--address", address, code=code
        ).stderr

    assert "cannot reach" in study(f"127.0.0.1:{clusters.free_port()}", 1)
    assert "HOST:PORT" in study("127.0.0.1", 2)
    monkeypatch.setenv("RAY_AUTH_TOKEN", "made-up")
    monkeypatch.setenv("RAY_NUM_REDIS_GET_RETRIES", "1")
    monkeypatch.setenv("RAY_py_gcs_connect_timeout_s", "1")
    with socket.create_server(("127.0.0.1", 0)) as silent:
        assert "could not be joined" in study(f"127.0.0.1:{silent.getsockname()[1]}", 1)


def test_the_autoscalers_own_reason_is_shown(tmp_path, monkeypatch):
    monkeypatch.setenv("ALB_WAIT", "12")
    with (
        clusters.autoscaling_cluster(1, "tests.no_quota.NoQuota") as address,
        pytest.raises(StudyError, match=r"no CPU for 12 s.*could not launch a node \(worker\).*ray monitor"),
    ):
        run_study(write_design(tmp_path, 1), tmp_path / "out", address=address, progress=False)


def test_a_slow_start_in_a_long_tmpdir_and_what_workers_see(tmp_path, monkeypatch):
    def looks_around(line, seed, parameters):
        import only_on_the_drivers_path

        print(only_on_the_drivers_path.VALUE, os.environ["HOME"] == home)
        return solve(line)

    def times_out_once(**options):
        monkeypatch.setattr(ray_start, "_init", init)
        raise TimeoutError("The current node timed out during startup.")

    (long := tmp_path / ("scratch" * 15)).mkdir()
    (long / "only_on_the_drivers_path.py").write_text("VALUE = 7")
    monkeypatch.syspath_prepend(long)
    monkeypatch.setenv("TMPDIR", str(long))
    monkeypatch.setattr("tempfile.tempdir", None)
    init, home = ray_start._init, os.environ["HOME"]
    monkeypatch.setattr(ray_start, "_init", times_out_once)
    study = run_study(Design(instances=[generate(5)], algorithms=[looks_around], runs=1), tmp_path / "out", workers=1)
    assert study.output.output[0] == "7 True\n"


def test_a_missing_client(monkeypatch):
    monkeypatch.setattr(addresses, "find_spec", lambda _: None)
    with pytest.raises(StudyError, match=r"ray\[client\]"):
        addresses.check_address("ray://127.0.0.1:1")


def test_a_local_start_asks_for_its_token_in_any_release_of_ray(tmp_path):
    assert ray_start.loopback_environment(tmp_path)["RAY_AUTH_MODE"] == "token"


def test_only_a_few_actors_wait_and_a_tuning_keeps_its_own(tmp_path):
    def nap(line, seed, parameters):
        time.sleep(parameters.get("nap", 0.1))
        return [line.tasks], {"process": os.getpid()}

    lines = [Line([1], [], cycle, name=str(cycle)) for cycle in range(1, 8)]
    with ray_start.ray_session(None, 2):
        with pytest.raises(StudyError, match="cap"):
            run_study(Design(instances=lines, algorithms=[nap], runs=10**5), tmp_path / "long", max_cpu_hours=6 / 3600)
        assert 2 < len(sys.modules["ray"]._private.state.actors()) <= 8
        tuning = {"ranges": {"nap": {"low": 0.0, "high": 0.01}}, "held_out": lines[:1], "trials": 16}
        tuned = tune(
            Design(instances=lines[1:], algorithms=[nap], runs=2, tuning=tuning), tmp_path / "tuned", workers=2
        )
    assert len({*load(tmp_path / "tuned").runs["own_process"], *tuned.held_out.runs["own_process"]}) <= 2
