"""A review of a team, as text and as JSON."""

import json
import math
from collections.abc import Sequence
from typing import Any

from alb_ext.base.text import printable
from alb_ext.model.line import view
from alb_ext.model.review import TeamReview, WhatIf
from alb_ext.model.rules.people import skills_of
from alb_ext.output.facts import Column, bound_text, task_name, with_unit
from alb_ext.output.terminal import table_lines

_MOST_LESSONS = 10


def _cycle(row: WhatIf) -> str:
    if row.cycle_time is None:
        return "no balance" if row.optimal else "none found"
    return with_unit(row.cycle_time)


def _certainty(row: WhatIf) -> str:
    return "proven" if row.optimal else f"not proven; not below {bound_text(row.lower_bound)}"


def _change(row: WhatIf, base: WhatIf) -> str:
    if row.cycle_time is None:
        return "-100%" if row.optimal and base.cycle_time else ""
    return f"{base.cycle_time / row.cycle_time - 1:+.1%}" if base.cycle_time and row.cycle_time else ""


def _table(review: TeamReview, rows: Sequence[WhatIf], *first: Column) -> list[str]:
    columns = [
        *first,
        Column(f"Cycle time ({review.time_unit})" if review.time_unit else "Cycle time", list(map(_cycle, rows))),
        Column("Output", [_change(row, review.as_it_is) for row in rows]),
        Column("", list(map(_certainty, rows))),
    ]
    return [row.rstrip() for row in table_lines(columns)]


def _costliest(review: TeamReview) -> str:
    first = review.absences[0]
    if review.costliest_is_proven:
        return f"Proven: no absence costs more than that of {first.person}."
    return f"Not proven: of the figures found, the absence of {first.person} costs most."


def _taught(row: WhatIf) -> str:
    line = row.balance.line if row.balance else None
    is_a_task = line is not None and skills_of(view(line)) is None
    return f"task {task_name(line, row.skill)}" if line and is_a_task else row.skill


def _best_lesson(review: TeamReview) -> str:
    if not review.lessons:
        is_proven = review.best_lesson_is_proven
        return "Proven: no single lesson helps." if is_proven else "Not proven: no lesson that was tried helps."
    lesson = f"teaching {_taught(review.lessons[0])} to {review.lessons[0].person}"
    if review.best_lesson_is_proven:
        return f"Proven: no lesson does better than {lesson}."
    return f"Not proven: of the lessons tried, {lesson} does best."


def review_text(review: TeamReview) -> str:
    base, lessons = review.as_it_is, review.lessons[:_MOST_LESSONS]
    unit = review.time_unit if base.cycle_time else ""
    lines = [f"Shortest cycle time with those present: {f'{_cycle(base)} {unit}'.strip()} ({_certainty(base)}).", ""]
    if base.balance:
        lines += _table(review, review.absences, Column("Without", [row.person for row in review.absences]))
        lines += [_costliest(review), ""]
    pace = "the pace of the slowest who has the skill"
    if review.efficiency is not None:
        pace = f"{review.efficiency:.0%} of the standard pace"
    lines.append(f"Lessons, for a learner who reaches {pace}:")
    if lessons:
        names = Column("Teach", list(map(_taught, lessons))), Column("To", [row.person for row in lessons])
        lines += _table(review, lessons, *names, Column("Pace", [f"{row.efficiency:.0%}" for row in lessons]))
    return "\n".join(map(printable, [*lines, _best_lesson(review)]))


def review_json(review: TeamReview) -> str:
    def record(row: WhatIf) -> dict[str, Any]:
        bound = None if math.isinf(row.lower_bound) else row.lower_bound
        return {name: getattr(row, name) for name in ("person", "skill", "efficiency", "cycle_time", "optimal")} | {
            "lower_bound": bound
        }

    rows = {name: list(map(record, getattr(review, name))) for name in ("absences", "lessons")}
    facts = {name: getattr(review, name) for name in ("efficiency", "costliest_is_proven", "best_lesson_is_proven")}
    return json.dumps({"as_it_is": record(review.as_it_is), **rows, **facts, "time_unit": review.time_unit})
