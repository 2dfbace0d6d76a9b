"""Beams whose stations each keep to one family of tasks."""

from itertools import combinations, pairwise
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from alb_ext import Line, Setup, solve
from alb_ext.kernel._budget import Budget
from alb_ext.model.balance import checked
from alb_ext.model.line import view
from alb_ext.solvers.schedules.beam_parameters import BeamParameters
from alb_ext.solvers.schedules.beams import Beams
from alb_ext.solvers.schedules.data import ScheduleData
from alb_ext.solvers.schedules.families import families_of

CYCLE = 1000


def line_of_full_stations(stations, tasks_each, seed):
    """Each station is cut into tasks of one tool, and has no idle time. Some tools have two stations."""
    random = Random(seed)
    times, tools = {}, {}
    for station in range(stations):
        cuts = sorted(random.sample(range(1, CYCLE), tasks_each - 1))
        for start, end in pairwise([0, *cuts, CYCLE]):
            tools[len(times)] = f"tool {station * 3 // 4}"
            times[len(times)] = end - start
    arcs = [pair for pair in combinations(times, 2) if random.random() < 2 / len(times)]
    return Line(times, arcs, CYCLE, rules=[Setup("tool", tools, 1)]), tools


def test_tasks_of_one_tool_are_a_family():
    line = Line([1, 1, 1, 1], cycle_time=9, rules=[Setup("tool", {1: "a", 2: "b", 3: "a", 4: "b"}, 2)])
    assert families_of(ScheduleData(view(line))).tolist() == [0, 1, 0, 1]


def test_a_task_without_a_tool_joins_them_all():
    line = Line([1, 1, 1], cycle_time=9, rules=[Setup("tool", {1: "a", 2: "b"}, 2)])
    assert families_of(ScheduleData(view(line))) is None


@given(st.integers(0, 10**9), st.integers(3, 6), st.booleans())
def test_each_station_of_such_a_beam_has_one_tool(seed, stations, from_back):
    line, tools = line_of_full_stations(stations, 4, seed)
    data, parameters = ScheduleData(view(line)), BeamParameters.for_families(20, from_back=from_back)
    found = Beams(data, 1 << 24).whole_line(data.ticks(CYCLE), len(line), None, 4, parameters, seed, Budget())
    tools_at = {}
    for step in checked(line, data.plan_of(found)).schedule:
        tools_at.setdefault(step["station"], set()).add(tools[int(step["task"])])
    assert all(len(own) == 1 for own in tools_at.values())


@pytest.mark.parametrize("seed", range(3))
def test_auto_finds_the_balance_without_set_ups(seed):
    line, _ = line_of_full_stations(12, 6, seed)
    result = solve(line, work_limit=600)
    assert (result.station_count, result.optimal) == (12, True)
