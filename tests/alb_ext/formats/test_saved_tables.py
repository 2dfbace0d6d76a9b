"""A saved table is a line too, and must read back as the one that was saved."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import alb_ext
from alb_ext import Line, Model, Person, read, read_balance, solve
from alb_ext.formats import EXAMPLES
from alb_ext.model import families, staffed_families
from alb_ext.model.line import view
from tests.commands import alb

NAMES_LIKE_UNITS = ["Sam", "Li Min", "Model S", "Kumar (M)", "Ann (h)", "B (s)", "Ore", "P1"]
two_names = st.lists(st.sampled_from(NAMES_LIKE_UNITS), min_size=2, max_size=2, unique=True)
units = st.sampled_from(["", "s", "min"])


def saved_and_read(line, folder):
    solve(line).save(path := folder / "balance.csv")
    return read(path)


def times_by_person(line):
    return {rule.name: dict(rule.times) for rule in line.rules if isinstance(rule, Person)}


@settings(max_examples=25)
@given(names=two_names, unit=units)
def test_people_keep_their_names_and_times(tmp_path_factory, names, unit):
    team = [Person(names[0], {"a": 2, "b": 3}), Person(names[1], {"a": 4, "b": 1})]
    line = Line({"a": 3, "b": 2}, [("a", "b")], 9, time_unit=unit, people=team)
    own = saved_and_read(line, tmp_path_factory.mktemp("people"))
    assert (times_by_person(own), own.time_unit, own.cycle_time) == (times_by_person(line), unit, 9)


@settings(max_examples=25)
@given(names=two_names, unit=units)
def test_models_keep_their_times_and_the_unit(tmp_path_factory, names, unit):
    models = [Model(names[0], {"a": 2, "b": 3}), Model(names[1], {"a": 4, "b": 1})]
    line = Line(models, [("a", "b")], 9, time_unit=unit)
    own = saved_and_read(line, tmp_path_factory.mktemp("models"))
    assert (own.models, own.time_unit, own.cycle_time) == (line.models, unit, 9)


@pytest.mark.parametrize("name", ["Sam", "Li Min", "Kumar (M)", "Ore"])
def test_a_persons_name_is_not_a_unit(tmp_path, name):
    (path := tmp_path / "line.csv").write_text(f"Task,Time (s),Ann,{name},Predecessors\na,30,31,29,\nb,40,42,38,a\n")
    assert times_by_person(read(path, staff_times=["Ann", name]))[name] == {"a": 29, "b": 38}


def test_a_models_name_is_not_a_unit(tmp_path):
    (path := tmp_path / "line.csv").write_text("Task,Model X (min),Model S,Predecessors\na,3,1,\nb,4,2,a\n")
    assert dict(read(path, model={"Model X (min)": 1, "Model S": 1}).times) == {"a": 2, "b": 3}


@pytest.mark.parametrize("headings", [["Ann (min)", "Bo"], ["Ann min", "Bo sec"]])
def test_a_unit_counts_in_brackets_or_in_every_heading(tmp_path, headings):
    (path := tmp_path / "line.csv").write_text(f"Task,Time (s),{','.join(headings)}\na,30,0.5,29\n")
    line = read(path, staff_times=headings, predecessor_column="none")
    assert list(times_by_person(line).values()) == [{"a": 30}, {"a": 29}]


@pytest.mark.parametrize("family", sorted({*families.FAMILIES, *staffed_families.FAMILIES} - {"rebalance"}))
def test_a_saved_table_is_checked_by_itself(tmp_path, family):
    solve(alb_ext.generate(20, 0.5, rules=family), work_limit=2).save(path := tmp_path / "balance.csv")
    assert "keeps every rule" in alb("check", path).stdout


def test_a_saved_team_is_todays_for_the_next_rebalancing(tmp_path):
    result = solve(read(EXAMPLES["example-team"], absent="P03"))
    result.save(path := tmp_path / "balance.csv")
    today = {task: name for name, tasks in zip(result.balance.staff, result.stations, strict=True) for task in tasks}
    assert view(read(path)).todays_people == {task: [name] for task, name in today.items()}


def test_a_workbook_keeps_a_balance_whose_times_need_seventeen_digits(tmp_path):
    team = [Person("P1", efficiencies={"a": 1.03, "b": 0.93}), Person("P2", efficiencies={"c": 1})]
    result = solve(Line({"a": 52, "b": 50, "c": 5}, [("a", "b"), ("b", "c")], rules=team))
    result.save(tmp_path / "plan.xlsx")
    assert read_balance(tmp_path / "plan.xlsx", read(tmp_path / "plan.xlsx")).stations == result.balance.stations
