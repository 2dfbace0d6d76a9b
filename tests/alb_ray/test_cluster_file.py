import json
import os
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import jsonschema
import pytest
import yaml

if (RAY := find_spec("ray")) is None:
    pytest.skip("Ray is not installed", allow_module_level=True)

ROOT = Path(__file__).parents[2]
AUTOSCALER = Path(RAY.origin).with_name("autoscaler")
CONFIG = yaml.safe_load((ROOT / "cluster.yaml").read_text())


def test_it_meets_rays_schema_and_inherits_no_default():
    jsonschema.validate(CONFIG, json.loads((AUTOSCALER / "ray-schema.json").read_text()))
    assert yaml.safe_load((AUTOSCALER / "aws/defaults.yaml").read_text()).keys() <= CONFIG.keys()


def test_it_is_cheap_when_idle_and_closed_to_the_world():
    worker = CONFIG["available_node_types"]["spot"]
    assert (worker["min_workers"], CONFIG["provider"]["cache_stopped_nodes"]) == (0, False)
    assert worker["node_config"]["InstanceMarketOptions"] == {"MarketType": "spot"}
    assert "0.0.0.0" not in json.dumps(CONFIG)
    assert all("RAY_AUTH_MODE=token" in CONFIG[f"{node}_start_ray_commands"][-1] for node in ("head", "worker"))


def test_it_pins_the_locked_ray():
    assert re.search(r"(?m)^ray==\S+", (ROOT / "requirements.lock").read_text())[0] in " ".join(
        CONFIG["worker_setup_commands"]
    )


def test_a_worker_fits_a_new_accounts_quota_and_compiles_nothing():
    assert any(0 < kind["resources"]["CPU"] <= 5 for kind in CONFIG["available_node_types"].values())
    assert "build" not in " ".join(CONFIG["setup_commands"] + CONFIG["worker_setup_commands"])


def test_only_albs_own_files_are_sent_and_they_are_all_that_a_build_needs(tmp_path):
    (tmp_path / "alb").mkdir()
    for target, source in CONFIG["file_mounts"].items():
        if target.startswith("~/alb/"):
            filters = [f"--exclude={name}" for name in CONFIG["rsync_exclude"]]
            subprocess.run(["rsync", "-a", *filters, source, tmp_path / "alb"], cwd=ROOT, check=True)
    assert not list(tmp_path.rglob("*.so"))
    assert not {"tests", "results", "docs", ".git"} & {path.name for path in (tmp_path / "alb").iterdir()}
    variables = os.environ | {"ALB_COMPILE": "0"}
    subprocess.run([sys.executable, "setup.py", "--quiet", "egg_info"], cwd=tmp_path / "alb", env=variables, check=True)


@pytest.mark.parametrize("held", ["results/study.db", ".cache/alb/outbox/x/01 runs", "notes.txt"])
def test_an_idle_head_ends_itself_unless_it_holds_results(tmp_path, held):
    programs = {"bin/sudo": 'echo "$*"; exit', "bin/pgrep": "exit 1", "venv/bin/python": "", held: ""}
    for name, text in programs.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / name).chmod(0o755)
    variables = {
        "HOME": tmp_path,
        "PATH": f"{tmp_path}/bin:/usr/bin:/bin",
        "ALB_IDLE_SECONDS": "0",
        "ALB_IDLE_CHECKS": "2",
    }
    done = subprocess.run(
        ["timeout", "2", "bash", ROOT / "clusters/end_when_idle.sh"], env=variables, capture_output=True
    )
    assert done.stdout == (b"shutdown -h now\n" if held == "notes.txt" else b"")


def cpus_granted(pending, quota):
    """Ray's own scheduler says what to launch for the waiting actors, and a quota grants the nodes that fit it."""
    from ray.autoscaler.v2.instance_manager.config import NodeTypeConfig
    from ray.autoscaler.v2.scheduler import ResourceDemandScheduler, SchedulingRequest
    from ray.autoscaler.v2.utils import ResourceRequestUtil

    kinds = {name: kind for name, kind in CONFIG["available_node_types"].items() if name != "head"}
    request = SchedulingRequest(
        disable_launch_config_check=True,
        node_type_configs={
            name: NodeTypeConfig(name, kind["min_workers"], kind["max_workers"], resources=kind["resources"])
            for name, kind in kinds.items()
        },
        max_num_nodes=CONFIG["max_workers"],
        resource_requests=ResourceRequestUtil.group_by_count([ResourceRequestUtil.make({"CPU": 1})] * pending),
    )
    granted = 0
    for launch in ResourceDemandScheduler().schedule(request).to_launch:
        cpus = kinds[launch.instance_type]["resources"]["CPU"]
        granted += cpus * min(launch.count, (quota - granted) // cpus)
    return granted


@pytest.mark.parametrize(
    ("pending", "quota", "cpus"), [(4, 5, 4), (16, 5, 4), (64, 5, 4), (64, 32, 32), (300, 640, 300)]
)
def test_rays_scheduler_gets_workers_at_any_quota(pending, quota, cpus):
    assert cpus_granted(pending, quota) == cpus
