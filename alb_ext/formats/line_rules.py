"""From options, and the columns that they stand for, to rules."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from alb_ext.base.errors import InputError, quote
from alb_ext.base.faults import Place, fault_at
from alb_ext.formats.options import ReadOptions
from alb_ext.formats.tables.references import loose
from alb_ext.model.line import Line
from alb_ext.model.rules import RULES, Rule
from alb_ext.model.rules.base import Columns, stored_name
from alb_ext.model.rules.people import Person


def rules_from(options: ReadOptions, columns: Columns | None = None) -> list[Rule]:
    """Rules that name tasks come first, then the others that have columns, and then those of the whole line."""
    rules: list[Rule] = []
    by_option = defaultdict(list, columns or {})
    for rule_class in sorted(RULES.values(), key=_rank):
        try:
            rules += rule_class._read(options.given, by_option)
        except InputError as error:
            names = [option.name for option in rule_class._options if option.name in options.given]
            place = Place("", option=names[0] if names else "")
            raise InputError(fault_at(place, problem) for problem in error.problems) from None
    return rules


def _rank(rule_class: type[Rule]) -> tuple[bool, bool]:
    options = rule_class._options
    return any(option.is_saved for option in options), not any(option.takes_columns for option in options)


def with_line_rules(line: Line, options: ReadOptions) -> Line:
    """Applies options to a line that did not come from a file.

    The options take the place of its own rules of their classes.
    """
    options.refuse_table_options("the line")
    by_options = {name: each for name, each in RULES.items() if not each._is_from_a_table}
    replaced = {name for name, each in by_options.items() if any(own.name in options.given for own in each._options)}
    kept = [rule for rule in line.rules if stored_name(rule) not in replaced]
    if not replaced and options.absent is None:
        return line
    return line.with_rules(with_absences([*kept, *rules_from(options)], options))


def with_absences(rules: Sequence[Rule], options: ReadOptions) -> list[Rule]:
    names = {loose(rule.name): rule.name for rule in rules if isinstance(rule, Person)}
    for name in options.absent or ():
        if loose(name) not in names:
            known = f"who are {', '.join(list(names.values())[:30])}" if names else "since the line has none"
            fault = f"--absent {quote(name)} is not one of the people, {known}"
            raise InputError(fault_at(Place("", option="absent"), fault))
    absent = set(map(loose, options.absent or ()))
    return [
        replace(each, present=False) if isinstance(each, Person) and loose(each.name) in absent else each
        for each in rules
    ]
