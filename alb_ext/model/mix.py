"""Product variants that share a line."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from alb_ext.base.errors import InputError, quote
from alb_ext.model.rules.base import number, numbers_by_task

MOST_MODELS = 200
MOST_LIMITED_MODELS = 40  # where each model's own load has a limit


@dataclass(frozen=True)
class Model:
    """One variant's `times` by task, and its `share` of the mix in any unit. It skips the tasks that it leaves out."""

    name: str
    times: Mapping[Any, Any] = field(hash=False, repr=False)
    share: Any = 1

    def __post_init__(self) -> None:
        name = str(self.name)
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "times", numbers_by_task(f"the time for {quote(name)}", self.times))
        object.__setattr__(self, "share", number(f"the share of {quote(name)}", self.share))


def mean_times(models: Sequence[Model]) -> list[tuple[str, Fraction]]:
    """Weighted by the shares, and held exactly."""
    if len(models) > MOST_MODELS:
        raise InputError(f"a line has at most {MOST_MODELS} models")
    if len({model.name for model in models}) < len(models):
        raise InputError("each model needs a name of its own")
    if not (total := sum(model.share for model in models)):
        raise InputError("the shares of the models must not all be 0")
    sums: dict[str, Fraction] = {}
    for model in models:
        for task, time in model.times.items():
            sums[task] = sums.get(task, 0) + model.share * time
    return [(task, time / total) for task, time in sums.items()]
