"""Runs a design on a Ray that alb starts, and then on one that it joins."""

import sys
from importlib.metadata import version

from tests import clusters
from tests.commands import alb

release, design, out = sys.argv[1:]
assert version("ray") == release
alb("study", design, "--out", f"{out}-started")
with clusters.manual_cluster() as cluster:
    cluster.add_node(num_cpus=2, **clusters.SMALL_NODE)
    alb("study", design, "--out", f"{out}-joined", "--address", cluster.address)
print("Ray", release)
