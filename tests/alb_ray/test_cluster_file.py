import json
import re
import shutil
import subprocess
from importlib.util import find_spec
from pathlib import Path

import jsonschema
import pytest
import yaml

ROOT = Path(__file__).parents[2]
AUTOSCALER = Path(find_spec("ray").origin).with_name("autoscaler")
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


def test_rsync_brings_a_study_down_and_sends_none_up(tmp_path):
    filters = [f"--exclude={name}" for name in CONFIG["rsync_exclude"]]
    filters += [f"--filter=dir-merge,- {name}" for name in CONFIG["rsync_filter"]]
    for folder in ("head", "checkout"):
        (tmp_path / folder / "results").mkdir(parents=True)
        (tmp_path / folder / "results/study.db").touch()
    shutil.copy(ROOT / ".gitignore", tmp_path / "checkout")
    for source, target in [("head/results", "down"), ("checkout/", "up")]:
        subprocess.run(["rsync", "-a", *filters, source, target], cwd=tmp_path, check=True)
    assert (tmp_path / "down/results/study.db").exists()
    assert not (tmp_path / "up/results").exists()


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
