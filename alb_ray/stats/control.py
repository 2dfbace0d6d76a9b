"""One algorithm against each of the others."""

import pandas as pd

from alb_ray.stats.criteria import MAIN_CRITERION

_COLUMNS = ["problem", "criterion", "baseline", "instances", "wins", "ties", "losses"]


def against_baselines(
    control: str, pairs: pd.DataFrame, runs: pd.DataFrame, instances: pd.DataFrame, order: list[str]
) -> pd.DataFrame:
    """On how many instances the control is significantly better, not told apart, and significantly worse."""
    ran_on = {name: set(part) for name, part in runs.groupby("algorithm")["instance"]}
    rows = []
    for problem, part in instances.groupby("problem", sort=False):
        criterion = MAIN_CRITERION[str(problem)]
        decided = pairs[(pairs["criterion"] == criterion) & pairs["better"].notna()]
        for baseline in (name for name in order if name != control):
            if shared := set(part["instance"]) & ran_on.get(control, set()) & ran_on.get(baseline, set()):
                is_pair = (decided["first"] == baseline) | (decided["second"] == baseline)
                better = decided["better"][is_pair & decided["instance"].isin(shared)]
                wins, losses = int((better == control).sum()), int((better == baseline).sum())
                rows.append((problem, criterion, baseline, len(shared), wins, len(shared) - wins - losses, losses))
    return pd.DataFrame(rows, columns=_COLUMNS)
