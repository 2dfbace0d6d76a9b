"""How an option is declared. The command's flags, `read`, designs, projects and the editor's form follow from it."""

from dataclasses import KW_ONLY, dataclass
from enum import StrEnum, auto
from typing import Any


class Takes(StrEnum):
    """What an option's value is."""

    TEXT = auto()  # such as a number or a time, which whoever uses it parses
    WHOLE_NUMBER = auto()
    SWITCH = auto()
    CHOICE = auto()
    FILE = auto()
    COLUMN = auto()  # by its header, its letter, or its number from 1
    COLUMNS = auto()  # a list, or text such as "D..H" or "Obs 1, Obs 2"
    NUMBER_BY_COLUMN = auto()  # {"Machine": 2}, "Machine=2" or a list of such texts
    NUMBER_BY_NAME = auto()  # the same, for names that are no columns
    NAMES = auto()  # a list, or one name


@dataclass(frozen=True)
class Option:
    name: str
    takes: Takes
    _: KW_ONLY
    label: str  # in the editor
    help: str
    metavar: str | None = None
    example: str = ""
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    needs: str = ""  # another option, without which this one means nothing
    needs_table: bool = False  # one that takes columns always does
    is_saved: bool = False  # it makes a rule, and so is saved with a balance
    use: str = ""  # for one that takes columns: what the notes call their contents
    may_be_none: bool = False  # "none" says that there is no such column
    first_number: str = ""  # what the editor starts a column's number at
    number_label: str = ""  # and what it calls that number; {} is the column

    @property
    def flag(self) -> str:
        return flag(self.name)

    @property
    def takes_columns(self) -> bool:
        return self.takes in (Takes.COLUMN, Takes.COLUMNS, Takes.NUMBER_BY_COLUMN)

    @property
    def is_repeatable(self) -> bool:
        return self.takes in (Takes.NUMBER_BY_COLUMN, Takes.NUMBER_BY_NAME, Takes.NAMES)

    @property
    def is_for_tables(self) -> bool:
        return self.needs_table or self.takes_columns


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def whole_number(value: Any) -> Any:
    """Text from a command line or a cell. What is no whole number is left for its user to refuse."""
    return int(value) if isinstance(value, str) and value.strip().isdecimal() and len(value) < 20 else value
