"""What a project file holds. A scenario may be unfinished or wrong, so its values are text."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from alb_ext.base.arguments import whole
from alb_ext.base.errors import InputError
from alb_ext.formats.line_rules import whole_number
from alb_ext.model.arrangement import Arrangement
from alb_ext.model.validation import MAX_TASKS

FORMAT_VERSION = 1


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid")


class Task(_Part):
    id: str = ""
    description: str = ""
    time: str = ""  # not used where there are models
    predecessors: str = ""
    today: str = ""
    allowed: str = ""
    together: str = ""
    apart: str = ""
    spread: str = ""
    values: list[str] = []  # under the scenario's columns

    def value(self, column: int) -> str:
        return self.values[column].strip() if column < len(self.values) else ""


class Column(_Part):
    name: str
    kind: Literal["kinds", "total", "model"]
    number: str  # the limit, or the model's share


class Settings(_Part):
    pace: Literal["cycle", "demand", "count"] = "cycle"
    cycle_time: str = ""
    demand: str = ""
    hours: str = ""
    count: str = ""
    time_unit: Literal["", "ms", "s", "min", "h"] = ""
    max_operators: str = ""
    peak: str = ""
    confidence: str = ""
    spread: Literal["deviation", "variance"] = "deviation"
    u: bool = False
    rebalance: bool = False
    max_moves: str = ""


class Station(_Part):
    label: str = ""
    tasks: list[str] = []
    operators: Annotated[int, Field(ge=1, le=MAX_TASKS)] | None = None  # None for the fewest that will do


class Scenario(_Part):
    name: str = "Scenario 1"
    tasks: list[Task] = Field(default=[], max_length=MAX_TASKS)
    columns: list[Column] = Field(default=[], max_length=80)
    settings: Settings = Settings()
    off: dict[str, str] = {}  # rules that are switched off: each one's key, and its words
    stations: list[Station] = Field(default=[], max_length=MAX_TASKS)
    pins: list[str] = []

    def head_count(self) -> int | None:
        if self.settings.pace != "count" or not self.settings.count.strip():
            return None
        return whole("the head count", whole_number(self.settings.count), 1, MAX_TASKS)

    def arrangement(self) -> Arrangement:
        """Of the stations that have tasks."""
        if not (used := [station for station in self.stations if station.tasks]):
            raise InputError(f"{self.name} has no task at a station yet")
        operators = [station.operators for station in used if station.operators]
        labels, tasks = [station.label for station in used], [station.tasks for station in used]
        return Arrangement(labels, tasks, operators if len(operators) == len(used) else None)


class Project(_Part):
    format: Literal["alb project"] = "alb project"
    format_version: int = Field(default=FORMAT_VERSION, ge=1)
    name: str = "line"
    active: int = Field(default=0, ge=0)
    scenarios: list[Scenario] = Field(min_length=1, max_length=100)

    @model_validator(mode="after")
    def _has_its_active_scenario(self) -> Self:
        if self.active >= len(self.scenarios):
            raise ValueError("the active scenario is not there")
        return self


class _Version(BaseModel):
    format_version: int = FORMAT_VERSION


def parse_project(text: str | bytes, name: str) -> Project:
    try:
        if (version := _Version.model_validate_json(text).format_version) > FORMAT_VERSION:
            raise InputError(f"{name}: its format is version {version}, and this alb reads up to 1; upgrade alb")
        return Project.model_validate_json(text)
    except ValidationError as error:
        found = error.errors()[:20]
        raise InputError(
            f"{name}, {'.'.join(map(str, each['loc'])) or 'top'}: {each['msg']}" for each in found
        ) from None
