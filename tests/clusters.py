"""Real Ray clusters on loopback. Each ends its own processes by id, and no others."""

import json
import os
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import psutil

from alb_ray.runner.ray_start import environment, loopback_environment

FAKE_PROVIDER = "ray.autoscaler._private.fake_multi_node.node_provider.FakeMultiNodeProvider"
SMALL_NODE = {"object_store_memory": 80 * 2**20}


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@contextmanager
def loopback():
    with tempfile.TemporaryDirectory() as home, HTTPServer(("127.0.0.1", 0), BaseHTTPRequestHandler) as stub:
        threading.Thread(target=stub.serve_forever, daemon=True).start()
        extra = {"RAY_USAGE_STATS_REPORT_URL": f"http://127.0.0.1:{stub.server_port}", "RAY_TMPDIR": home}
        with environment(loopback_environment(Path(home)) | extra):
            import ray
            from ray._raylet import AuthenticationTokenLoader

            AuthenticationTokenLoader.instance().reset_cache()
            try:
                yield Path(home)
            finally:
                ray.shutdown()
                stub.shutdown()


@contextmanager
def manual_cluster():
    """A head with no CPU, to which a test adds nodes."""
    with loopback():
        from ray.cluster_utils import Cluster

        cluster = Cluster(
            initialize_head=True,
            head_node_args={"num_cpus": 0, "include_dashboard": False, "no_monitor": True, **SMALL_NODE},
        )
        try:
            yield cluster
        finally:
            sys.modules["ray"].shutdown()
            cluster.shutdown()


@contextmanager
def autoscaling_cluster(most_nodes, provider=FAKE_PROVIDER):
    """Ray's own autoscaler, on its fake provider. Yields the address."""
    head_id = "f" * 51 + "00000"
    address = f"127.0.0.1:{free_port()}"
    config = {
        "cluster_name": "test",
        "max_workers": most_nodes,
        "idle_timeout_minutes": 0.05,
        "upscaling_speed": 4.0,
        "head_node_type": "ray.head.default",
        "auth": {},
        "docker": {},
        "file_mounts": {},
        "cluster_synced_files": [],
        "provider": {
            # Named as "external", since Ray's wheel lacks the defaults file that the type "fake_multinode" looks for.
            "type": "external",
            "module": provider,
            "use_node_id_as_ip": True,
            "disable_node_updaters": True,
            "launch_multiple": True,
            "disable_launch_config_check": True,
            "head_node_id": head_id,
            "gcs_address": address,
        },
        "available_node_types": {
            "ray.head.default": {"resources": {"CPU": 0}, "node_config": {}, "max_workers": 0},
            "worker": {
                "resources": {"CPU": 1, **SMALL_NODE},
                "node_config": {},
                "min_workers": 0,
                "max_workers": most_nodes,
            },
        },
    }
    for key in ("initialization", "setup", "head_setup", "worker_setup", "head_start_ray", "worker_start_ray"):
        config[f"{key}_commands"] = []
    variables = {
        "RAY_FAKE_CLUSTER": "1",
        "PYTHONPATH": str(Path(__file__).parents[1]),
        "AUTOSCALER_UPDATE_INTERVAL_S": "1",
        "RAY_enable_autoscaler_v2": "1",
        "RAY_CLOUD_INSTANCE_ID": head_id,
        "RAY_OVERRIDE_NODE_ID_FOR_TESTING": head_id,
    }
    with loopback() as home:
        (home / "fake.json").write_text(json.dumps(config))
        command = [
            Path(sys.executable).with_name("ray"),
            "start",
            "--head",
            "--block",
            "--num-cpus=0",
            "--include-dashboard=false",
            f"--port={address.split(':')[1]}",
            f"--autoscaling-config={home / 'fake.json'}",
            f"--object-store-memory={SMALL_NODE['object_store_memory']}",
            "--disable-usage-stats",
        ]
        with environment(variables):
            head = subprocess.Popen(command, stdout=subprocess.DEVNULL, start_new_session=True)
        try:
            wait_until(lambda: (home / "ray/ray_current_cluster").exists() or head.poll() is not None)
            assert head.poll() is None
            yield address
        finally:
            sys.modules["ray"].shutdown()
            kill_tree(head.pid)
            head.wait()


def kill_tree(pid):
    root = psutil.Process(pid)
    for process in [root, *root.children(recursive=True)]:
        with suppress(psutil.NoSuchProcess):
            process.kill()


@dataclass
class Child:
    process: psutil.Process
    command: str
    sockets: list

    def has_ended(self):
        try:
            return not self.process.is_running() or self.process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True


def living_children(pid):
    """With their own children. One that ends while it is looked at is left out."""
    found = []
    for process in psutil.Process(pid).children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            found.append(Child(process, " ".join(process.cmdline()), process.net_connections()))
    return found


def actor_processes():
    """Those of this process's own clusters."""
    return [child.process for child in living_children(os.getpid()) if child.command.startswith("ray::Worker")]
