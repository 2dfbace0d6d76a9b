"""Answers that must hold on the floor: machines, take rates, bundle lines and lessons."""

from collections import Counter
from random import Random

import pytest

import alb_ext as alb
from alb_ext import InputError, read, solve
from alb_ext.toolkit import EXAMPLES, from_record, to_record
from tests.audit.combined import check, drawn, drawn_cycle, line_of

PRESS = "Task,Time (s),{},Predecessors\nload,10,90,\ndeburr,20,,load\npack,15,,deburr\n"
OPTIONS = "Task,Basic (s),Plus (s),Predecessors,Frequency\nbody,40,40,,1\nsunroof,0,60,body,0.25\n"
DRILLS = "Task,Time (s),Predecessors,Machine\na,10,,Drill\nb,10,a,saw\nc,10,b,drill\n"
SEWING = {"layout": "bundles", "share": 20, "max_tasks": 3, "max_sharers": 3, "max_kinds": {"Machine": 2}}


@pytest.fixture
def table(tmp_path):
    def written(text, *arguments, **options):
        (path := tmp_path / "line.csv").write_text(text)
        return read(path, *arguments, **options)

    return written


def test_a_machine_sets_the_pace_with_no_option(table):
    line = table(PRESS.format("Machine time (s)"))
    result = solve(line, stations=2)
    assert (result.cycle_time, result.optimal, result.balance.bottleneck) == (100, True, 1)
    assert "Output per hour: 36" in str(result)
    assert "its machine then runs for 90" in solve(line, cycle_time=50).conflict[0]
    assert solve(table(PRESS.format("Machine time (s)"), 50, max_operators=2)).balance.operators == [2]
    assert solve(table(PRESS.format("Machine time (min)")), stations=1).cycle_time == 5410
    assert solve(table(PRESS.format("Machine time (s)"), efficiency="50%"), stations=1).cycle_time == 110


@pytest.mark.parametrize("header", ["Curing (s)", "Dwell time", "Oven time (s)", "Cooling"])
def test_a_column_that_may_be_machine_time_stops_the_reading(table, header):
    with pytest.raises(InputError, match="--machine-time-column"):
        table(PRESS.format(header))
    assert solve(table(PRESS.format(header), machine_time_column=header), stations=1).cycle_time == 100
    assert solve(table(PRESS.format(header), machine_time_column="none", time_column="B"), stations=1).cycle_time == 45


def test_a_machine_time_by_itself_is_the_tasks_time(table):
    assert table("Task,Machine time,Predecessors\na,3,\nb,4,a\n").times == {"a": 3, "b": 4}


def test_each_operator_who_uses_a_kind_needs_a_machine(table):
    assert solve(table(DRILLS, stock={"drill": 2}), stations=3).cycle_time == 10
    assert solve(table(DRILLS, stock={"drill": 1}), stations=3).cycle_time == 30
    assert solve(table(DRILLS, stock={"drill": 1}, layout="u"), stations=3).cycle_time == 20
    assert "the line has 1 of 'drill'" in " ".join(solve(table(DRILLS, 20, stock={"drill": 1})).conflict)
    with pytest.raises(InputError, match="no task needs 'dril'"):
        table(DRILLS, stock={"dril": 1})


def test_a_peak_counts_the_whole_time_of_a_task_with_a_take_rate(table):
    models = {"model": {"Basic (s)": 1, "Plus (s)": 1}}
    assert solve(table(OPTIONS, 60, **models)).station_count == 1
    assert solve(table(OPTIONS, 60, peak=1.2, **models)).station_count == 2
    assert solve(table(OPTIONS, time_column="Plus (s)", frequency_column="E", peak=1.25), stations=1).cycle_time == 80


def test_each_station_has_its_least_chance_of_finishing():
    models = [alb.Model("basic", {"a": 40}), alb.Model("plus", {"a": 60})]
    line = alb.Line(models, [], 60, rules=[alb.VaryingTimes(0.95, {"a": 2}), alb.Peak(1.25)])
    assert "50.0%" in str(solve(line))


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_these_rules_are_saved_with_a_balance(table, tmp_path, suffix):
    text = (
        "Task,Time (s),Machine time "
        "(s),Predecessors,Machine,Frequency\na,10,90,,saw,0.5\nb,20,,a,drill,2\nc,5,7,b,saw,\n"
    )
    for options in ({"peak": 1.5, "efficiency": "80%"}, {"layout": "bundles", "share": 4, "max_sharers": 2}):
        line = table(text, stock={"saw": 2}, max_tasks=2, **options)
        balance = solve(line, stations=3).balance
        balance.save(path := tmp_path / f"saved.{suffix}")
        assert alb.read_balance(path, line).stations == balance.stations
        assert from_record(to_record(line)) == line
        if suffix != "json":
            assert solve(read(path), stations=3).cycle_time == pytest.approx(balance.cycle_time)


def test_carried_bundles_make_more_than_neighbours_who_share():
    straight = solve(read(EXAMPLES["example-team"], share=20), work_limit=20)
    line = read(EXAMPLES["example-team"], **SEWING)
    result = solve(line, work_limit=40)
    assert result.lower_bound <= result.cycle_time < min(1.03 * result.lower_bound, straight.cycle_time)
    assert result.balance == solve(line, work_limit=40).balance
    assert sum(map(Counter, result.balance.shares), Counter()) == dict.fromkeys(line.tasks, 20)
    firsts = [line.tasks.index(tasks[0]) for tasks in result.balance.stations]
    assert firsts == sorted(firsts)
    assert "bundles carried in no time" in str(result)
    assert "only neighbours share" in str(straight)


def test_of_equal_answers_the_one_with_fewer_pairs_is_taken():
    line = alb.Line([10, 10, 10, 10], [], rules=[alb.Bundles(), alb.Share(10)])
    assert len(solve(line, stations=4).balance.sequence) == 4
    assert len(solve(line, stations=3).balance.sequence) == 6


def test_tomorrows_bundle_line_starts_from_todays_file(tmp_path):
    solve(read(EXAMPLES["example-team"], **SEWING), work_limit=20).save(path := tmp_path / "today.csv")
    result = solve(read(path, absent="P03", max_moves=6), work_limit=40)
    assert 0 < result.moves <= 6
    assert "P03" not in result.balance.staff


def test_what_a_bundle_line_cannot_do_is_refused_by_name():
    line = alb.Line([3, 4], [], 5, rules=[alb.Bundles(), alb.Share(2)])
    with pytest.raises(InputError, match="use auto or exact"):
        solve(line, "fss")
    with pytest.raises(InputError, match="cannot combine bundle lines with parallel operators"):
        line.with_rules([alb.Bundles(), alb.MaxOperators(2)])
    with pytest.raises(InputError, match="--max-sharers needs --layout bundles"):
        line.with_rules([alb.MaxSharers(2)])


@pytest.mark.parametrize("seed", range(30))
def test_bundle_lines_against_brute_force(seed):
    floor = drawn(random := Random(seed), "bundles")
    for question in ({"cycle_time": drawn_cycle(random, floor)}, {"operators": 2}):
        check(floor, floor.outcomes, question, solve(line_of(floor), **question), is_complete=True)


def team(**paces):
    people = [alb.Person(name, efficiencies=own) for name, own in paces.items()]
    return alb.Line({"a": 40, "b": 48}, [("a", "b")], rules=[alb.Skills({"a": "lock", "b": "over"})], people=people)


def test_a_lesson_may_raise_a_skill():
    best = alb.review_team(team(P1={"lock": 1}, P2={"over": 0.6}), efficiency="80%").lessons[0]
    assert (best.skill, best.cycle_time, best.efficiency) == ("over", 60, 0.8)


def test_no_learner_outruns_those_who_have_the_skill():
    review = alb.review_team(team(P1={"lock": 1}, P2={"over": 0.6}, P3={"lock": 1}))
    assert (review.lessons, review.best_lesson_is_proven) == ((), True)
