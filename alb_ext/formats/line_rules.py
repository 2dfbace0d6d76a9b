"""The rules that options make of any line, whatever its format."""

from typing import Any

from alb_ext.formats.draft import Draft
from alb_ext.formats.options import ReadOptions
from alb_ext.model.rules import MaxOperators, Peak, Rebalance, ULine


def whole_number(value: Any) -> Any:
    """Text from a command line or a cell. What is no whole number is left for the rule to refuse."""
    return int(value) if isinstance(value, str) and value.strip().isdecimal() and len(value) < 20 else value


def add_line_rules(draft: Draft, options: ReadOptions) -> None:
    if options.max_operators is not None:
        draft.rules.append(MaxOperators(whole_number(options.max_operators)))
    if options.peak is not None:
        draft.rules.append(Peak(options.peak))
    if options.layout == "u":
        draft.rules.append(ULine())
    if options.rebalance or options.max_moves is not None:
        draft.rules.append(Rebalance(whole_number(options.max_moves)))
