"""What `review_team` returns."""

from dataclasses import dataclass, field

from alb_ext.model import upward
from alb_ext.model.balance import Balance


@dataclass(frozen=True, kw_only=True)
class WhatIf:
    """The shortest cycle found for a changed team: without `person`, or once they have `skill` at `efficiency`.

    `balance` and `cycle_time` are None where none was found. `lower_bound` is infinite where none exists. `optimal`
    says that the figure is proven, either way.
    """

    person: str = ""
    skill: str = ""
    efficiency: float | None = None
    cycle_time: float | None
    lower_bound: float
    optimal: bool
    balance: Balance | None = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class TeamReview:
    """`as_it_is` has the team as it is. `absences` has a row for each person present, with the costliest first.

    `lessons` has those found to shorten the cycle, with the best first, for a learner of this `efficiency`; or,
    where that is None, of the pace of the slowest person who has the skill.
    `costliest_is_proven` says that no absence costs more than the first. `best_lesson_is_proven` says that no lesson
    does better than the first or, if there is none, that no lesson helps.
    """

    as_it_is: WhatIf
    absences: tuple[WhatIf, ...]
    lessons: tuple[WhatIf, ...]
    efficiency: float | None
    costliest_is_proven: bool
    best_lesson_is_proven: bool
    time_unit: str = ""

    def __str__(self) -> str:
        return str(upward.review_text(self))
