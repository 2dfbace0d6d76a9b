import pytest

from tests.stages import Stages


@pytest.fixture
def stages(tmp_path):
    """Makes one `Stages`, and opens it afterwards, so that a failed test leaves no driver waiting."""
    made = []

    def make(count, runs):
        made.append(Stages(tmp_path, count, runs))
        return made[-1]

    yield make
    for each in made:
        each.open_all()
