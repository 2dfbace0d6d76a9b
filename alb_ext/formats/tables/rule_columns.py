"""Which columns hold the rules of a line."""

from dataclasses import dataclass, field

from alb_ext.base.errors import InputError
from alb_ext.formats.line_table import OPTIONS_HEADER
from alb_ext.formats.options import ReadOptions, flag, saved_options
from alb_ext.formats.tables.table import Table
from alb_ext.formats.tables.vocabulary import Role

ROLE_OPTIONS = {
    Role.ALLOWED: "allowed_column",
    Role.TOGETHER: "together_column",
    Role.APART: "apart_column",
    Role.DEVIATION: "deviation_column",
    Role.VARIANCE: "variance_column",
}
_VARIATION = (Role.DEVIATION, Role.VARIANCE)


@dataclass(frozen=True)
class RuleColumns:
    by_role: dict[int, Role] = field(default_factory=dict)
    kinds: dict[int, object] = field(default_factory=dict)  # with their limits
    totals: dict[int, object] = field(default_factory=dict)

    @property
    def columns(self) -> set[int]:
        return {*self.by_role, *self.kinds, *self.totals}


def with_saved_options(table: Table, options: ReadOptions) -> ReadOptions:
    if OPTIONS_HEADER not in table.headers:
        return options
    return options.over(saved_options(max(table.cells(table.headers.index(OPTIONS_HEADER)), key=len)))


def find_rule_columns(table: Table, options: ReadOptions) -> RuleColumns:
    """Those of tasks and stations are rules by their headers. The others need an option."""

    def named(option: str) -> dict[int, object]:
        return {table.named(option, column): value for column, value in (getattr(options, option) or {}).items()}

    given = {role: value for role, option in ROLE_OPTIONS.items() if (value := getattr(options, option)) is not None}
    by_role = {table.named(ROLE_OPTIONS[role], value): role for role, value in given.items() if value != "none"}
    if options.confidence is None and (roles := [role for role in by_role.values() if role in _VARIATION]):
        raise InputError(f"{flag(ROLE_OPTIONS[roles[0]])} needs --confidence, such as 0.95")
    wants_variation = options.confidence is not None and given.keys().isdisjoint(_VARIATION)
    others = table.named_by(options)
    for column, role in enumerate(table.roles):
        if (
            role in ROLE_OPTIONS
            and role not in given
            and column not in others
            and (wants_variation or role not in _VARIATION)
        ):
            by_role[column] = role
    variation = [column for column, role in by_role.items() if role in _VARIATION]
    if options.confidence is not None and len(variation) != 1:
        found = f"there are {' and '.join(map(table.name, variation))}" if variation else "none was found"
        raise InputError(
            f"--confidence needs one column of standard deviations or variances, and {found}; name it with "
            "--deviation-column or --variance-column"
        )
    return RuleColumns(by_role, named("max_kinds"), named("max_total"))
