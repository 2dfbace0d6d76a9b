"""Which columns hold the rules of a line."""

import re
from dataclasses import dataclass, field
from typing import Any

from alb_ext.base.errors import InputError
from alb_ext.base.options import Takes, flag
from alb_ext.formats.advice import doubt
from alb_ext.formats.declarations import declared_options, rule_options
from alb_ext.formats.line_table import OPTIONS_HEADER, PERSON, UNITS, is_a_plan
from alb_ext.formats.options import ReadOptions, saved_options
from alb_ext.formats.tables.table import Table, ignoring
from alb_ext.formats.tables.vocabulary import Role, words_of

# The options whose columns are also found by their headers.
_BY_HEADER = {
    Role.ALLOWED: "allowed_column",
    Role.TOGETHER: "together_column",
    Role.APART: "apart_column",
    Role.DEVIATION: "deviation_column",
    Role.VARIANCE: "variance_column",
}
_VARIATION = ("deviation_column", "variance_column")
# Those whose columns are found by the words of their headers, once another option has called for them.
BY_WORDS = {
    "side_column": (
        r"^((task |line |work )?(sides?|seite|lado|cote|direction)( of( the)? line)?( "
        r"lh? rh?( e)?( b)?)?|lh? rh?)$"
    ),
    "crew_column": r"^(crews?( size)?|(operators|workers|people) (needed|required))$",
    "current_side_column": r"^(current|today s|todays|present) side$",
    "shareable_column": r"^(share?able|divisible|can be shared)$",
    "stock_column": r"^(machines?|m c|equipment)( type| kind| used| needed| required)?$",
    "operator_column": r"^(current|today s|todays|present) (operator|person|worker)$",
}


@dataclass(frozen=True)
class RuleColumns:
    by_option: dict[str, dict[int, Any]] = field(default_factory=dict)  # each column, with its number if it has one

    @property
    def columns(self) -> set[int]:
        return {column for columns in self.by_option.values() for column in columns}

    @property
    def uses(self) -> list[tuple[int, str]]:
        declared = declared_options()
        return [(column, declared[name].use) for name, columns in self.by_option.items() for column in columns]


def with_saved_options(table: Table, options: ReadOptions) -> ReadOptions:
    if OPTIONS_HEADER not in table.headers:
        return options
    if {UNITS, "task"} <= set(table.headers) and options.id_column is None:
        options = options.changed(id_column="task")  # a shared task has several rows, so its id would not be guessed
    options = options.over(saved_options(max(table.cells(table.headers.index(OPTIONS_HEADER)), key=len)))
    if is_a_plan(table.headers) and PERSON in table.headers and _is_called_for("operator_column", options):
        return options.changed(operator_column=PERSON)  # its stations are today's, and so are the people at them
    return options


def _is_called_for(name: str, options: ReadOptions) -> bool:
    callers = {
        "side_column": options.layout == "two-sided",
        "current_side_column": options.layout == "two-sided",
        "crew_column": options.multi_manned is not None,
        "shareable_column": options.share is not None,
        "stock_column": options.stock is not None and options.skill_column is None,
        "operator_column": options.staff is not None or options.staff_times is not None,
    }
    return callers[name] and name not in options.given


def _by_words(table: Table, options: ReadOptions) -> dict[str, dict[int, Any]]:
    found: dict[str, dict[int, Any]] = {}
    for name in (name for name in BY_WORDS if _is_called_for(name, options)):
        columns = [at for at, header in enumerate(table.headers) if re.search(BY_WORDS[name], words_of(header))]
        if len(columns) > 1 or (not columns and name == "side_column"):
            seen = f"there are {' and '.join(map(table.name, columns))}" if columns else "none was found"
            use = declared_options()[name].use
            raise InputError(f"one column of {use} is needed, and {seen}; name it with {flag(name)}, or say none")
        if columns:
            found[name] = {columns[0]: None}
    return found


def find_rule_columns(table: Table, options: ReadOptions) -> RuleColumns:
    """Those of tasks and stations are rules by their headers. The others need an option."""
    found = _by_words(table, options)
    others = table.named_by(options) | table.ignored_by(options)
    for column, role in enumerate(table.roles):
        if role is Role.FORBIDDEN and column not in others and not table.sheet.is_settled and any(table.cells(column)):
            cause = f"{table.name(column)} forbids stations, and alb takes only a column of allowed ones. Add that"
            raise doubt(cause, {"Leave this one out": ignoring(table, options, column)})
        if role in _BY_HEADER and column not in others and _goes_by_header(_BY_HEADER[role], options):
            found.setdefault(_BY_HEADER[role], {})[column] = None
    for option in rule_options():
        value = options.given.get(option.name)
        if not option.takes_columns or value in (None, "none"):
            continue
        if option.needs and option.needs not in options.given:
            raise InputError(
                f"{option.flag} needs {flag(option.needs)}, such as {declared_options()[option.needs].example}"
            )
        if option.takes is Takes.COLUMNS:
            found[option.name] = dict.fromkeys(table.named_several(option.name, value))
            continue
        numbers = value if option.takes is Takes.NUMBER_BY_COLUMN else {value: None}
        found[option.name] = {table.named(option.name, column): number for column, number in numbers.items()}
    if options.confidence is not None:
        _require_one_of_variation(table, [column for name in _VARIATION for column in found.get(name, ())])
    return RuleColumns(found)


def _goes_by_header(name: str, options: ReadOptions) -> bool:
    if name in _VARIATION:
        return options.confidence is not None and options.given.keys().isdisjoint(_VARIATION)
    return name not in options.given


def _require_one_of_variation(table: Table, columns: list[int]) -> None:
    if len(columns) != 1:
        found = f"there are {' and '.join(map(table.name, columns))}" if columns else "none was found"
        raise InputError(
            f"--confidence needs one column of standard deviations or variances, and {found}; name it with "
            "--deviation-column or --variance-column"
        )
