"""Statistics: pure functions from data frames to data frames."""

import pandas as pd

from alb_ray.stats import basis
from alb_ray.stats.across import across
from alb_ray.stats.control import against_baselines
from alb_ray.stats.factorial import effects, leaders
from alb_ray.stats.fronts import front_tables
from alb_ray.stats.gaps import gaps, optima, scored
from alb_ray.stats.per_instance import per_instance, summary
from alb_ray.stats.samples import comparisons


def all_tables(
    runs: pd.DataFrame,
    instances: pd.DataFrame,
    algorithms: pd.DataFrame,
    bounds: pd.DataFrame,
    group_size: int,
    is_group_size_fixed: bool,
    failures: pd.DataFrame | None = None,
    control: str | None = None,
) -> dict[str, pd.DataFrame]:
    runs, names = basis.attempts(runs, failures), list(algorithms["algorithm"])
    compared = list(comparisons(runs, instances, algorithms))
    tables = {"summary": summary(compared)}
    tables |= per_instance(compared, algorithms, group_size, is_group_size_fixed, control)
    tables["optima"] = optima(instances, bounds, runs, set(algorithms["algorithm"][algorithms["method"].notna()]))
    tables["gaps"] = gaps(scored(runs, instances, tables["optima"]), instances, algorithms)
    bases = [
        {"problem": each.instance.problem, "instance": each.instance.instance, "criterion": each.criterion}
        | each.basis.row()
        for each in compared
    ]
    if len(instances) > 1:
        spanning, their_bases = across(runs, instances, algorithms, tables["optima"], control)
        tables, bases = tables | spanning, their_bases + bases
    tables["bases"] = pd.DataFrame(bases, columns=basis.COLUMNS.split())
    tables |= front_tables(runs, bounds, names, control)
    if control in names:
        tables["control"] = against_baselines(str(control), tables["pairwise"], runs, instances, names)
    if (algorithms["grid"] != "").any():
        tables |= {"leaders": leaders(tables["summary"], algorithms), "effects": effects(compared, algorithms)}
    return tables
