"""Studies of lines with people and schedules."""

import pytest

import alb_ext
import alb_ray


@pytest.mark.usefixtures("no_figures")
@pytest.mark.parametrize("family", ["team-sharing", "sides-tools"])
def test_a_study_keeps_the_people_and_the_schedule(tmp_path, family):
    line = alb_ext.generate(15, rules=family)
    start = alb_ext.solve(line, work_limit=1).balance
    algorithms = [alb_ray.Algorithm(method="ga", warm_start="instance", parameters={"evaluations": 300})]
    design = alb_ray.Design(runs=2, instances=[alb_ray.Instance(line=line, warm_start=start)], algorithms=algorithms)
    study = alb_ray.run_study(design, tmp_path, executor="threads", progress=False)
    balance = study.balance(line.name, "ga", 1)
    assert (bool(balance.staff), bool(balance.shares), bool(balance.schedule)) == (
        *[family == "team-sharing"] * 2,
        family != "team-sharing",
    )
    assert balance.cycle_time <= start.cycle_time


@pytest.mark.usefixtures("no_figures")
def test_a_skill_table_is_found_beside_the_design(tmp_path):
    (tmp_path / "tasks.csv").write_text("Task,Time,Predecessors\nhem,40,\njoin,60,hem\n")
    (tmp_path / "team.csv").write_text("Name,hem,join\nP1,80%,\nP2,120%,120%\n")
    (tmp_path / "design.toml").write_text(
        'runs = 1\nalgorithms = ["auto"]\ninstances = [{ path = "tasks.csv", options = { staff = "team.csv" } }]'
    )
    study = alb_ray.run_study(tmp_path / "design.toml", tmp_path / "out", executor="threads", progress=False)
    assert study.balance("tasks", "auto", 1).staff == ["P1", "P2"]
