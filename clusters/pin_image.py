"""Runs on an AWS head, before Ray starts. Gives the workers the head's own image, since its role may not read SSM."""

import json
import sys
from pathlib import Path

import boto3
import yaml


def pin_image(path: Path) -> None:
    config = yaml.safe_load(path.read_text())
    wanted = {
        "tag:ray-cluster-name": config["cluster_name"],
        "tag:ray-node-type": "head",
        "instance-state-name": "running",
    }
    ec2 = boto3.resource("ec2", region_name=config["provider"]["region"])
    (head,) = ec2.instances.filter(Filters=[{"Name": name, "Values": [value]} for name, value in wanted.items()])
    nodes = config["available_node_types"]
    name = nodes[config["head_node_type"]]["node_config"]["ImageId"]
    for node in nodes.values():
        if node["node_config"]["ImageId"] == name:
            node["node_config"]["ImageId"] = head.image_id
    path.write_text(json.dumps(config))


if __name__ == "__main__":
    pin_image(Path(sys.argv[1]))
