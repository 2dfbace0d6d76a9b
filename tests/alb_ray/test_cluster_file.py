import json
import re
from importlib.util import find_spec
from pathlib import Path

import jsonschema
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
        CONFIG["setup_commands"]
    )
