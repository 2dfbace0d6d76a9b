"""What a task's frequency means for the rules, beside its mean time."""

from dataclasses import replace

from alb_ext.base.times import exact_text
from alb_ext.formats.line_table import TAKE_RATE
from alb_ext.formats.tables.layout import Layout
from alb_ext.formats.tables.time_study import frequencies_in
from alb_ext.formats.tables.times import TaskRows
from alb_ext.model.rules import Rule
from alb_ext.model.rules.capacity import TakeRates
from alb_ext.model.rules.machines import MachineTimes


def with_frequencies(rules: list[Rule], layout: Layout, tasks: TaskRows) -> list[Rule]:
    """A machine runs as often as its task is done. And a limit on each unit's load needs the take rates."""
    column, options = layout.times.factors.get("frequency"), layout.options
    if column is not None:
        often = frequencies_in(tasks, column)
        rules = [
            replace(rule, times={task: time * often[task] for task, time in rule.times.items()})
            if isinstance(rule, MachineTimes)
            else rule
            for rule in rules
        ]
    column = next(iter(layout.rules.by_option.get("take_rate_column", ())), column)
    if column is None:
        return rules
    rates = TakeRates(frequencies_in(tasks, column), name=layout.table.option_name(column))
    if rates.rates and (options.peak or options.confidence or options.take_rate_column):
        return [*rules, rates]
    if rates.rates:  # they do not bear on a balance, but on what it gives when it runs
        tasks.draft.kept["running"] = {"take rate": rates.rates}
        tasks.draft.kept["columns"] = {TAKE_RATE: {task: exact_text(rate) for task, rate in rates.rates.items()}}
    return rules
