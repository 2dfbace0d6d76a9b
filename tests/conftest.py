import os
from importlib.util import find_spec
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

import alb_ext
from tests.kettle import ARCS, TIMES

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck),
    phases=[Phase.generate],  # shrinking a failure takes minutes
    max_examples=int(os.environ.get("ALB_EXAMPLES", "50")),
)  # fmt: skip
settings.load_profile("seeded")

# Set before anything imports Ray, which reads them once.
os.environ |= {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0", "RAY_USAGE_STATS_ENABLED": "0"}
os.environ["RAY_worker_niceness"] = "0"  # noqa: SIM112  (Ray's own spelling; else other tests starve its actors)


@pytest.fixture(autouse=True)
def no_user_data(monkeypatch, tmp_path):
    monkeypatch.setenv("ALB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("ALB_DATA_URL", "http://127.0.0.1:1/")  # no test can reach the real host
    for name in ("ALB_DATA", "ALB_VECTOR_PATH", "ALB_WAIT", "RAY_ADDRESS"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture
def no_figures(monkeypatch):
    """For tests about runs. Figures take most of a small study's time."""
    monkeypatch.setattr("alb_ray.report.figures.MOST_ALGORITHMS", 0)


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("the published instances and reference values are not beside this checkout, in ../shared")
    return folder


@pytest.fixture(scope="session")
def otto(shared):
    return lambda name: alb_ext.read(next((shared / "instances/otto").glob(f"*/{Path(name).stem}.alb")))


@pytest.fixture
def kettle():
    return alb_ext.Line(TIMES, ARCS, 90, name="kettle")


def pytest_runtest_setup(item):
    if item.get_closest_marker("ray") and find_spec("ray") is None:
        pytest.skip("Ray is not installed")
