"""Statistics: pure functions from data frames to data frames. Every test and distribution is SciPy's."""

import pandas as pd

from alb_ray.stats.across import across
from alb_ray.stats.factorial import effects, leaders
from alb_ray.stats.gaps import gaps, optima, scored
from alb_ray.stats.per_instance import per_instance, summary


def all_tables(
    runs: pd.DataFrame,
    instances: pd.DataFrame,
    algorithms: pd.DataFrame,
    bounds: pd.DataFrame,
    group_size: int,
    is_group_size_fixed: bool,
) -> dict[str, pd.DataFrame]:
    described = summary(runs, instances, algorithms)
    tables = {"summary": described, **per_instance(runs, instances, algorithms, group_size, is_group_size_fixed)}
    tables["optima"] = optima(instances, bounds, runs, set(algorithms["algorithm"][algorithms["method"].notna()]))
    scores = scored(runs, instances, tables["optima"])
    tables["gaps"] = gaps(scores, instances, algorithms)
    if len(instances) > 1:
        tables |= across(scores, tables["gaps"], list(algorithms["algorithm"]))
    if (algorithms["grid"] != "").any():
        tables |= {"leaders": leaders(described, algorithms), "effects": effects(runs, instances, algorithms)}
    return tables
