"""The rules that options make of any line, whatever its format."""

from dataclasses import replace
from typing import Any

from alb_ext.formats.options import ReadOptions
from alb_ext.model.line import Line
from alb_ext.model.rules import MaxOperators, Peak, Rebalance, Rule, ULine


def whole_number(value: Any) -> Any:
    """Text from a command line or a cell. What is no whole number is left for the rule to refuse."""
    return int(value) if isinstance(value, str) and value.strip().isdecimal() and len(value) < 20 else value


def line_rules(options: ReadOptions) -> list[Rule]:
    rules: list[Rule] = []
    if options.max_operators is not None:
        rules.append(MaxOperators(whole_number(options.max_operators)))
    if options.peak is not None:
        rules.append(Peak(options.peak))
    if options.layout == "u":
        rules.append(ULine())
    if options.rebalance or options.max_moves is not None:
        rules.append(Rebalance(whole_number(options.max_moves)))
    return rules


def with_line_rules(line: Line, options: ReadOptions) -> Line:
    """For a line that did not come from a file. The options take the place of its own rules of their kinds."""
    replace(options, peak=None).refuse_table_options("the line")
    rules = line_rules(options)
    kept = [
        rule for rule in line.rules if type(rule) not in map(type, rules) and (rule != ULine() or not options.layout)
    ]
    return line.with_rules([*kept, *rules]) if rules or options.layout else line
