"""Statistics: pure functions from data frames to data frames. Every test and distribution is SciPy's."""

import pandas as pd

from alb_ray.stats.factorial import effects, leaders
from alb_ray.stats.per_instance import per_instance, summary


def all_tables(
    runs: pd.DataFrame, instances: pd.DataFrame, algorithms: pd.DataFrame, group_size: int
) -> dict[str, pd.DataFrame]:
    described = summary(runs, instances, algorithms)
    tables = {"summary": described, **per_instance(runs, instances, algorithms, group_size)}
    if (algorithms["grid"] != "").any():
        tables |= {"leaders": leaders(described, algorithms), "effects": effects(runs, instances, algorithms)}
    return tables
