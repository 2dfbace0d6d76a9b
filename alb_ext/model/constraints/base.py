"""What every constraint has."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from alb_ext.base.errors import InputError
from alb_ext.base.times import show

if TYPE_CHECKING:
    from alb_ext.model.plan import Plan
    from alb_ext.model.view import LineView


class Placement(NamedTuple):
    """A plan with tasks as positions in the line. A task that is in no station is at -1."""

    labels: Sequence[str]
    stations: list[list[int]]
    station_of: list[int]
    places: Sequence[int]  # of each station, counted from 0; -1 for a new one among today's
    last_station_of: list[int]  # it differs from `station_of`, which is the first, only for a shared task
    plan: Plan

    def stations_with(self, task: int) -> list[int]:
        first, last = self.station_of[task], self.last_station_of[task]
        return [at for at in range(max(first, 0), last + 1) if at in (first, last) or task in self.stations[at]]


class Breach(NamedTuple):
    """A broken rule, with the stations (counted from 0) and the tasks that it concerns."""

    text: str
    stations: tuple[int, ...] = ()
    tasks: tuple[str, ...] = ()


class Constraint:
    """Something that a balance must keep, in a form that the model can check and a solver can use."""

    # Whether leaving it out can only make a line easier. Parallel operators, for one, do the opposite.
    restricts: ClassVar[bool] = True

    @property
    def named_tasks(self) -> Sequence[str]:
        return ()

    def problems(self, line: LineView) -> Iterator[str]:
        """What is wrong with the constraint itself, on this line."""
        return iter(())

    def breaches(self, line: LineView, placement: Placement, rule: object) -> Iterator[Breach]:
        """`rule` is the one that it came from, whose words a breach may start with."""
        return iter(())


@dataclass(frozen=True)
class Unknown(Constraint):
    """Stands for a user's own subclass of Rule, whose meaning alb cannot know."""

    class_name: str

    def refusal(self) -> InputError:
        return InputError(
            f"{self.class_name} is not one of alb's rules, so alb can neither check nor keep it; "
            "write it with the rules that alb has, such as Apart or MaxTotal"
        )

    def breaches(self, line: LineView, placement: Placement, rule: object) -> Iterator[Breach]:
        raise self.refusal()


def capacity_words(line: LineView, operators: int) -> str:
    cycle = f"the cycle time of {show(line.cycle_time or 0)}"
    return cycle if operators == 1 else f"{operators} operators x {cycle}"


def require_known(line: LineView, known: Collection[type[Constraint]], engine: str) -> None:
    """Nothing is supported by default: a line with any other constraint is refused, by the name of its rule."""
    if all(each in known for each in line.constraints_by_type):
        return
    rule, constraint = next(pair for pair in line.constraints if type(pair[1]) not in known)
    if isinstance(constraint, Unknown):
        raise constraint.refusal()
    raise InputError(f"{engine} does not support {rule._noun}, since it does not know {type(constraint).__name__}")
