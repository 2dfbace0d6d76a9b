import pytest

from alb_ext import InputError, read, solve
from tests.tables import write_csv

TABLE = [["Task", "Time (s)", "Predecessors", "Std dev"], ["a", 30, "", 3], ["b", 24, "a", 0]]


@pytest.mark.parametrize("efficiency", ["60%", "60", "0.6", 0.6, "60 %"])
def test_times_are_divided_by_the_efficiency(tmp_path, efficiency):
    assert dict(read(write_csv(tmp_path, TABLE), efficiency=efficiency).times) == {"a": 50, "b": 40}


def test_the_output_per_hour_is_what_the_line_will_make(tmp_path):
    assert "Output per hour: 72" in str(solve(read(write_csv(tmp_path, TABLE), efficiency="60%"), stations=2))


def test_deviations_grow_with_the_times(tmp_path):
    (rule,) = read(write_csv(tmp_path, TABLE), efficiency="60%", confidence=0.9).rules
    assert rule.deviations["a"] == 5


@pytest.mark.parametrize("efficiency", ["0", "3", "250%", "60s", "most"])
def test_an_efficiency_that_makes_no_sense_is_refused(tmp_path, efficiency):
    with pytest.raises(InputError, match="--efficiency"):
        read(write_csv(tmp_path, TABLE), efficiency=efficiency)
