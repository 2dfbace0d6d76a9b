"""Ray's own bootstrap and node provider, on cluster.yaml, against moto."""

import json
import runpy
from pathlib import Path

import boto3
import yaml
from moto import mock_aws

ROOT = Path(__file__).parents[2]
FAKE = {"AWS_ACCESS_KEY_ID": "none", "AWS_SECRET_ACCESS_KEY": "none", "AWS_EC2_METADATA_DISABLED": "true"}


def test_a_head_and_every_kind_of_worker_are_created(tmp_path, monkeypatch):
    for name, value in (FAKE | {"HOME": str(tmp_path)}).items():
        monkeypatch.setenv(name, value)
    from ray.autoscaler._private.aws.node_provider import AWSNodeProvider
    from ray.autoscaler._private.util import prepare_config, validate_config

    def create(config, name, kind):
        tags = {"ray-node-type": kind, "ray-user-node-type": name}
        (node,) = provider.create_node(config["available_node_types"][name]["node_config"], tags, 1).values()
        return node

    with mock_aws(config={"iam": {"load_aws_managed_policies": True}}):
        config = prepare_config(yaml.safe_load((ROOT / "cluster.yaml").read_text()))
        validate_config(config)
        config = AWSNodeProvider.bootstrap_config(config)
        provider = AWSNodeProvider(config["provider"], config["cluster_name"])
        (path := tmp_path / "ray_bootstrap_config.yaml").write_text(json.dumps(config))

        # EC2 resolves the parameter, with the user's credentials. moto does not, so this stands in for that step.
        image = boto3.client("ec2", config["provider"]["region"]).describe_images()["Images"][0]["ImageId"]
        config["available_node_types"]["head"]["node_config"]["ImageId"] = image
        create(config, "head", "head")
        policies = {
            each.policy_name for each in boto3.resource("iam").Role("ray-autoscaler-v1").attached_policies.all()
        }
        assert policies == {"AmazonEC2FullAccess", "AmazonS3FullAccess"}

        runpy.run_path(str(ROOT / "clusters/pin_image.py"))["pin_image"](path)
        assert "resolve:ssm" not in path.read_text()
        config = yaml.safe_load(path.read_text())
        for name in config["available_node_types"].keys() - {"head"}:
            node = create(config, name, "worker")
            assert (node.image_id, node.instance_lifecycle) == (image, "spot")
        assert len(provider.non_terminated_nodes({})) == len(config["available_node_types"])
