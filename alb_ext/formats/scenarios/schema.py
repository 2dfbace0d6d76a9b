"""What a project file holds. A scenario is a table and the options to read it with, which may be unfinished."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from alb_ext.base.arguments import whole
from alb_ext.base.errors import InputError
from alb_ext.base.options import whole_number
from alb_ext.formats import limits
from alb_ext.model.plan import OUTWARD, RETURN, Operator, Plan, Station, Work, numbered_operators
from alb_ext.model.settling import settled
from alb_ext.model.validation import MAX_TASKS
from alb_ext.model.view import LineView

FORMAT_VERSION = 4  # 3 adds people, shares, schedules and second tables; 4 several people, legs and today's line
ARC = "arc"  # in place of a rule's name
OptionValue = str | int | bool | list[str] | dict[str, str | int]


class Part(BaseModel):
    model_config = ConfigDict(extra="forbid")


class ScreenStation(Part):
    """A station of a plan, in the form that the page edits and a project stores."""

    label: str = ""
    tasks: list[str] = []  # in working order
    operators: Annotated[int, Field(ge=1, le=MAX_TASKS)] | None = None  # None for the fewest that will do
    people: dict[str, str] = {}  # by the name of the operator
    shares: dict[str, Annotated[int, Field(ge=1, le=MAX_TASKS)]] = {}  # its units of the tasks that it shares
    crews: dict[str, list[str]] = {}  # the operators of each task, on a line with schedules; the starts follow
    returning: list[str] | None = None  # its tasks on the return leg; None for as few as can be

    def station(self, line: LineView) -> Station:
        """What is left open is not settled yet."""
        work, is_plain = [], not self.shares and not self.crews and self.returning is None
        for task in self.tasks:
            if is_plain and task in line.plain_work:
                work.append(line.plain_work[task])
                continue
            leg = ""
            if line.is_u and self.returning is not None:
                leg = RETURN if task in self.returning else OUTWARD
            units = self.shares.get(task, line.bundle)
            work.append(Work(task, 0 if units == line.bundle else units, tuple(self.crews.get(task, ())), leg=leg))
        operators = tuple(Operator(*pair) for pair in self.people.items())
        if not line.works_side_by_side:
            operators = numbered_operators(self.operators or 0, self.people.values())
        return Station(self.label, tuple(work), operators)


class SwitchedOff(Part):
    """A rule or an arc that the table holds, and that the scenario does without."""

    rule: str  # the name under which it is stored, or ARC
    names: list[str] = []  # its tasks, or its column


class Scenario(Part):
    name: str = "Scenario 1"
    headers: list[str] = Field(default=[], max_length=limits.COLUMNS)  # each different, since options go by them
    rows: list[list[str]] = Field(default=[], max_length=MAX_TASKS)  # one for each task
    tables: dict[Literal["staff", "setups", "return_setups"], list[list[str]]] = {}  # those that these options name
    separator: str = ""  # of the file that it came from, which bears on whether 1.234 is a decimal
    options: dict[str, OptionValue] = {}  # those of `read`
    pace: Literal["cycle", "demand", "count"] = "cycle"  # which of the cycle time, the demand and the count is used
    cycle_time: str = ""
    count: str = ""
    any_order: bool = False  # the user has said that there is no precedence, so its absence needs no caution
    off: list[SwitchedOff] = []
    stations: list[ScreenStation] = Field(default=[], max_length=MAX_TASKS)
    today: list[ScreenStation] = Field(default=[], max_length=MAX_TASKS)  # in full, where the table cannot say all
    pins: list[str] = []  # tasks that must stay at their stations

    def head_count(self) -> int | None:
        if self.pace != "count" or not self.count.strip():
            return None
        return whole("the head count", whole_number(self.count), 1, MAX_TASKS)

    def column_of(self, option: str) -> int | None:
        """That which an option names by its header."""
        header = self.options.get(option)
        return self.headers.index(header) if isinstance(header, str) and header in self.headers else None

    def plan(self, line: LineView) -> Plan:
        """The plan of those stations that have tasks."""
        if not (used := [station for station in self.stations if station.tasks]):
            raise InputError(f"{self.name} has no task at a station yet")
        return settled(line, tuple(station.station(line) for station in used))


def screen_stations(line: LineView, plan: Plan) -> list[ScreenStation]:
    """The screen's stations for a settled plan. Legs are kept only where they bear on the order of work."""
    keeps_legs = line.is_u and bool(line.operator_names)
    return [
        ScreenStation(
            label=station.label,
            tasks=station.tasks,
            operators=len(station.operators) if line.most_operators > 1 and station.work else None,
            people={name: person for name, person in station.operators if person},
            shares={work.task: work.units for work in station.work if work.units},
            crews={work.task: list(work.crew) for work in station.work if work.crew},
            returning=[work.task for work in station.work if work.leg == RETURN] if keeps_legs else None,
        )
        for station in plan
    ]


class Project(Part):
    format: Literal["alb project"] = "alb project"
    format_version: int = Field(default=FORMAT_VERSION, ge=FORMAT_VERSION, le=FORMAT_VERSION)
    name: str = "line"
    active: int = Field(default=0, ge=0)
    scenarios: list[Scenario] = Field(min_length=1, max_length=limits.SCENARIOS)

    @model_validator(mode="after")
    def _has_its_active_scenario(self) -> Self:
        if self.active >= len(self.scenarios):
            raise ValueError("the active scenario is not there")
        return self


def free_header(wanted: str, taken: list[str]) -> str:
    header, number = wanted, 1
    while header in taken:
        number += 1
        header = f"{wanted} {number}"
    return header
