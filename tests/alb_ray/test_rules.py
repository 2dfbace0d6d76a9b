import pytest

from alb_ext import InputError, generate, read, solve
from alb_ray import Algorithm, Design, Instance, load, run_study

LINE = generate(14, rules="all", seed=4)


def design(line):
    algorithms = [Algorithm(method="auto", parameters={"work_limit": 20})]
    return Design(instances=[Instance(line=line, name="ruled")], algorithms=algorithms, runs=2, group_size=1)


def test_a_study_keeps_the_rules(tmp_path, no_figures):
    run_study(design(LINE), tmp_path, executor="threads", progress=False)
    study = load(tmp_path)
    assert study.line("ruled") == LINE == read(tmp_path / "instances/ruled.csv")
    assert study.balance("ruled", "auto", 1) == solve(LINE, work_limit=20, seed=int(study.runs["seed"][0])).balance
    with pytest.raises(InputError, match="its rules changed"):
        run_study(design(LINE.with_rules(LINE.rules[1:])), tmp_path, executor="threads", progress=False)
