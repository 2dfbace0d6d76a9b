import numpy as np
import pandas as pd
import pytest
from scipy import stats

from alb_ext import InputError, generate, solve
from alb_ray import Algorithm, Design, Instance, run_study
from alb_ray.design import load_design
from alb_ray.plan import make_plan

LINES = [generate(tasks, times="uniform", seed=seed) for tasks in (15, 30) for seed in range(6)]


def threads(out, **keys):
    return run_study(Design(**keys), out, executor="threads", progress=False)


def test_many_instances_at_an_equal_budget(tmp_path):
    names = ["random", "pso", "aco", "exact"]
    study = threads(tmp_path, instances=LINES, algorithms=names, runs=2, budget={"evaluations": 600})
    assert study.details.query("algorithm != 'exact'").evaluations.eq(600).all()
    optimum = pd.Series({line.name: solve(line).station_count for line in LINES})
    means = study.runs.groupby(["instance", "algorithm"]).stations.mean().unstack()[names]
    ranks = study.tables["ranks"].set_index("algorithm").loc[names]
    assert list(ranks.gap) == pytest.approx(list(100 * (means.div(optimum, axis=0) - 1).mean()))
    assert list(ranks.mean_rank) == pytest.approx(list(means.rank(axis=1).mean()))
    assert (ranks.hit_rate["exact"], study.tables["optima"].proven.all()) == (100, True)
    test = study.tables["friedman"].iloc[0]
    assert (test.statistic, test.p) == pytest.approx(stats.friedmanchisquare(*means.T.to_numpy()), abs=0.002)
    assert test.critical_difference == pytest.approx(2.569 * np.sqrt(4 * 5 / (6 * 12)), rel=1e-3)  # Demšar's table 5
    assert set(study.tables["by_size"]["size"]) == {"15", "30"}
    final = study.tables["run_times"].query("measure == 'evaluations'").groupby("algorithm").reached.last()
    assert final["aco"] == pytest.approx(ranks.hit_rate["aco"])
    assert "600 evaluations" in (tmp_path / "report.html").read_text()
    assert (tmp_path / "figures/SALBP-1-critical-difference.pdf").read_bytes().startswith(b"%PDF")


def test_each_version_has_its_own_criteria(tmp_path):
    line = LINES[-1]
    instances = [
        Instance(line=line, name="two", stations=9),
        Instance(line=line, name="e", stations="8..10"),
        Instance(line=line, name="f", stations=solve(line).station_count, cycle_time=1000),
    ]
    searches = Algorithm(grid={"method": ["random", "ga"]}, parameters={"iterations": 6})
    study = threads(tmp_path, instances=instances, algorithms=[searches, "auto"], runs=3, group_size=1)
    assert study.anova.groupby("instance").criterion.first().to_dict() == {
        "two": "cycle_time",
        "e": "efficiency",
        "f": "feasible",
    }
    assert study.tables["gaps"].query("algorithm == 'auto'").hit_rate.eq(100).all()
    assert study.balance("two", "auto", 1).cycle_time == solve(line, stations=9).cycle_time


def test_a_table_of_best_known_values(tmp_path, no_figures):
    optimum = solve(LINES[0]).station_count
    table, keys = tmp_path / "known.csv", {"instances": LINES[:2], "algorithms": ["rpw"], "runs": 1}
    table.write_text(f"instance,lower,upper\n{LINES[0].name},1,{optimum + 1}\n{LINES[1].name},1,2\n")
    study = threads(tmp_path, best_known=table, **keys)
    assert study.tables["optima"].best_known[0] == optimum
    assert "contradicts" in (tmp_path / "report.html").read_text()
    table.write_text("instance,upper\nx,many\n")
    with pytest.raises(InputError, match=r"best_known: .*row 2: 'many'"):
        threads(tmp_path, best_known=table, **keys)


@pytest.mark.parametrize(
    ("design", "table", "matched"), [("versions", "scholl-2.csv", 28), ("comparison", "otto.csv", 212)]
)
def test_the_built_in_designs_match_the_published_tables(shared, design, table, matched):
    plan = make_plan(load_design(design, best_known=str(shared / "best-known" / table)), shared / "instances")
    assert (len(plan.known), len(plan.algorithms)) == (matched, 11)
