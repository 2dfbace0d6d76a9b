"""A provider for Ray's autoscaler that fails as AWS does when the spot quota is used up."""

from ray.autoscaler._private.fake_multi_node.node_provider import FakeMultiNodeProvider
from ray.autoscaler.node_launch_exception import NodeLaunchException


class NoQuota(FakeMultiNodeProvider):
    def create_node_with_resources_and_labels(self, *_, **__):
        raise NodeLaunchException("MaxSpotInstanceCountExceeded", "Max spot instance count exceeded", None)
