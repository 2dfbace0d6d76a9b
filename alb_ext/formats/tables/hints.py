"""What to say of a column that is not used, and may be meant to count. An option is offered only if it fits."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction

from alb_ext.base.faults import Code, Fault, Remedy
from alb_ext.formats.advice import as_flags
from alb_ext.formats.declarations import TIME_OPTIONS
from alb_ext.formats.durations import rough_value
from alb_ext.formats.options import ReadOptions
from alb_ext.formats.tables.references import Index
from alb_ext.formats.tables.table import Table
from alb_ext.formats.tables.times import BLANKS
from alb_ext.formats.tables.vocabulary import PEOPLE, Role, words_of
from alb_ext.model.rules.schedule import MOST_SIDE_BY_SIDE

# By the words of a header.
_SETUP = r"\bset ?up|\bchange ?over|\brustzeit"
_SIDE = r"\bsides?\b|\bseite\b"
_CREW = r"\bcrews?\b|\bmanpower\b|\b(operators|workers|people|persons)\b"
_SKILL = rf"\bskill|\bqualif|\bgrade\b|{PEOPLE}"
_SIDES = {"l", "r", "e", "b", "left", "right", "either", "both"}
_RATING = r"\brating|\bperformance\b|\bpace\b|leistungsgrad"
_ALLOWANCE = r"\ballowance|\bpfd\b|\bfatigue\b|zuschlag|suplemento"
_FREQUENCY = r"\bfreq|\bquantity\b|\bqty\b|\boccurrence|haufigkeit"
_CLASS = r"\bn?va\b|\bvalue\b|\bwaste\b|\bcategory\b|\bclass\b"
_KIND = r"\bmachine|\bm c\b|\btool|\bequipment|\bzone|\barea\b|maschine|maquina|makine"
_MODEL = r"\bmodel|\bvariant|\bproduct\b"
_TOTAL = r"\bspace\b|\bweight\b|\bergonom|\bparts\b"


def hints(table: Table, rows: list[int], columns: Sequence[int], index: Index, options: ReadOptions) -> Iterator[Fault]:
    for column in columns:
        unused = _UnusedColumn(table, rows, column, options)
        start = f"{table.name(column)} is not used"
        if need := unused.what_it_would_need():
            yield Fault(f"{start}: {need}.", Code.UNUSED_COLUMN)
        elif chosen := unused.options_to_use_it(index):
            text = f"{start}; {as_flags(chosen)} would use it."
            remedies = () if "max_total" in chosen else (Remedy("Use it", chosen),)  # only the user knows a limit
            yield Fault(text, Code.UNUSED_COLUMN, cause=f"{start}.", remedies=remedies)
        elif unused.may_be_meant_to_count():
            yield Fault(f"{start}, and no option fits its cells.", Code.UNUSED_COLUMN)


class _UnusedColumn:
    def __init__(self, table: Table, rows: list[int], column: int, options: ReadOptions) -> None:
        self.table, self.options, self.column = table, options, column
        self.role, self.name = table.roles[column], table.option_name(column)
        self.cells = [cell for cell in table.cells(column, rows) if cell not in BLANKS]

    def is_headed(self, pattern: str) -> bool:
        return re.search(pattern, words_of(self.table.headers[self.column])) is not None

    def numbers(self, suffix: str = "") -> list[Fraction]:
        """Empty unless every cell is one."""
        values = [rough_value(cell.removesuffix(suffix).strip()) for cell in set(self.cells)]
        numbers = [value for value in values if value is not None]
        return numbers if len(numbers) == len(values) else []

    def what_it_would_need(self) -> str:
        """What the user would have to add, where no option can use the column by itself."""
        if self.is_headed(_SETUP):
            return "set-up times are given between tasks, with --setup COLUMN=TIME or --setups FILE"
        if self._as_sides() or self._as_crews():
            return ""
        if self.is_headed(PEOPLE) and self.numbers():
            return "if it holds one person's times, name it and the others with --staff-times"
        if self.is_headed(_SKILL) and self.options.staff is None:
            return "who may do which task is given with --staff FILE, and --skill-column for what each task needs"
        if self.is_headed(_KIND) and self._holds_lists():
            return "alb does not model a task that needs several machines or tools, or has a choice of them"
        return ""

    def _as_sides(self) -> dict[str, str]:
        letters = {cell.lower() for cell in self.cells}
        if (
            not letters <= _SIDES
            or not (len(letters) > 1 or self.is_headed(_SIDE))
            or self.options.layout == "two-sided"
        ):
            return {}
        return {"layout": "two-sided"} | ({} if self.name == "Side" else {"side_column": self.name})

    def _as_crews(self) -> dict[str, str]:
        sizes = self.numbers()
        are_crews = sizes and all(size.denominator == 1 and 1 <= size <= MOST_SIDE_BY_SIDE for size in sizes)
        if not are_crews or not self.is_headed(_CREW):
            return {}
        limit = {} if self.options.multi_manned else {"multi_manned": str(max(*sizes, 2))}
        return limit | ({} if self.name == "Crew" and limit else {"crew_column": self.name})

    def options_to_use_it(self, index: Index) -> dict[str, str]:
        if chosen := self._as_sides() or self._as_crews():
            return chosen
        if self.is_headed(r"^share?able$") and self.options.share is None:
            return {"share": "20"}
        if self.role in (Role.DEVIATION, Role.VARIANCE):
            return self._as_variation()
        if self.role in (Role.PREDECESSORS, Role.SUCCESSORS):
            return self._as_precedence(index)
        if self.role is Role.TIME or (self.is_headed(_MODEL) and self.numbers()):
            return self._as_times()
        if self.is_headed(_RATING):
            ratings = self.numbers("%")
            return self._unless_given("rating_column") if ratings and min(ratings) > 0 else {}
        if self.is_headed(_ALLOWANCE):
            return self._unless_given("allowance_column", "allowance") if self.numbers("%") else {}
        if self.is_headed(_FREQUENCY):
            return self._unless_given("frequency_column") if self.numbers("%") else {}
        if self.is_headed(_TOTAL) and self.numbers():
            return {"max_total": f"{self.name}=LIMIT"}
        if self.is_headed(_CLASS) and not self.numbers():
            return self._unless_given("colour_by")
        if self.is_headed(_KIND) and len(set(self.cells)) < len(self.cells):
            return {"max_kinds": f"{self.name}=1"}
        return {}

    def may_be_meant_to_count(self) -> bool:
        return (
            self.is_headed("|".join((_RATING, _ALLOWANCE, _FREQUENCY, _KIND, _TOTAL, _SIDE, _CREW)))
            and self.role is not Role.TIME
        )

    def _holds_lists(self) -> bool:
        return not self.numbers() and any(re.search(r"\w\s*[,;+|]\s*\w|\w or \w", cell) for cell in self.cells)

    def _unless_given(self, option: str, *rivals: str) -> dict[str, str]:
        is_given = any(getattr(self.options, name) is not None for name in (option, *rivals))
        return {} if is_given else {option: self.name}

    def _as_variation(self) -> dict[str, str]:
        option = "deviation_column" if self.role is Role.DEVIATION else "variance_column"
        if self.options.confidence is not None or getattr(self.options, option) is not None or not self.numbers():
            return {}
        is_alone = sum(role in (Role.DEVIATION, Role.VARIANCE) for role in self.table.roles) == 1
        return {"confidence": "0.95"} if is_alone else {"confidence": "0.95", option: self.name}

    def _as_precedence(self, index: Index) -> dict[str, str]:
        try:
            names_tasks = all(task in index.position for cell in self.cells for task in index.read(cell))
        except ValueError:
            return {}
        option = "predecessor_column" if self.role is Role.PREDECESSORS else "successor_column"
        return {option: self.name} if names_tasks and self.options.arcs is None else {}

    def _as_times(self) -> dict[str, str]:
        """In place of the times that were read, which only one option may name."""
        if any(getattr(self.options, name) is not None for name in TIME_OPTIONS if name != "time_column"):
            return {}
        is_full = len(self.cells) >= len(self.table.sample) * 0.9
        return {"time_column": self.name} if is_full and self.numbers() else {}
