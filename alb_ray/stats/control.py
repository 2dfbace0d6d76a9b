"""One algorithm against each of the others."""

from collections import Counter

import pandas as pd

from alb_ray.stats.across import by_problem
from alb_ray.stats.basis import Fairness
from alb_ray.stats.criteria import MAIN_CRITERION
from alb_ray.stats.level import Level
from alb_ray.stats.per_instance import OnInstance
from alb_ray.stats.two_samples import least_p_of_runs

_COUNTS = ["wins", "ties", "losses", "untested"]


def against_baselines(control: str, compared: list[OnInstance], fairness: Fairness, level: Level) -> pd.DataFrame:
    """On how many instances the control is significantly better, not told apart, significantly worse, or not tested."""
    runs, rows = fairness.runs, []
    for problem, instances in by_problem(fairness).items():
        main, distinct = MAIN_CRITERION[problem], set(runs.distinct(instances))
        criteria = ("stations", "operators") if main == "stations" else (main,)
        own = {
            each.instance: _outcomes(control, each, level)
            for each in compared
            if each.instance in distinct and each.criterion in criteria
        }
        ran = {instance: set(runs.on(instance)) for instance in own}
        for baseline in (name for name in runs.algorithms if name != control):
            if shared := [instance for instance in own if {control, baseline} <= ran[instance]]:
                counts, pair = (
                    Counter(own[instance].get(baseline, "untested") for instance in shared),
                    [control, baseline],
                )
                reasons = {name: why for each in shared for name in pair if (why := fairness.reasons(each).get(name))}
                fair = [each for each in shared if baseline in own[each]]
                basis = fairness.basis(pair if fair else [], fair, reasons).words
                rows.append((problem, main, baseline, len(shared), *map(counts.__getitem__, _COUNTS), basis))
    return pd.DataFrame(rows, columns=["problem", "criterion", "baseline", "instances", *_COUNTS, "basis"])


def _outcomes(control: str, each: OnInstance, level: Level) -> dict[str, str]:
    """The control's outcome against each baseline that may be compared with it. Too few runs to tell are no tie."""
    if control not in each.samples:
        return {}
    outcomes = dict.fromkeys(each.samples, "untested")
    if each.is_constant:
        size = len(each.samples[control])
        outcomes |= {
            name: "ties" for name, own in each.samples.items() if level.is_met_by(least_p_of_runs(size, len(own)))
        }
    elif each.pairs:
        for first, name, better, is_testable in zip(
            *(each.pairs[key] for key in ("first", "second", "better", "testable")), strict=True
        ):
            if first == control and is_testable:
                outcomes[name] = {None: "ties", control: "wins", name: "losses"}[better]
    return outcomes
