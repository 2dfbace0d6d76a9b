"""Checks that the rules of a conflict do clash, and that each is needed where alb says so."""

import re
from dataclasses import replace

from tests.audit.model import ExactModel
from tests.audit.to_alb import rules_by_part


def check_conflict(case, conflict, most_operators):
    assert conflict, "no conflict is given"
    assert len(conflict) <= 40, "the conflict is too long to read"
    if lone := re.search(r"task '(\d+)' (alone|takes)", conflict[0]):
        alone = ExactModel(case, case.cycle).operators(1 << int(lone[1]))
        assert not alone, "the task does fit a station"
        return
    parts = parts_named(case, conflict)
    if any("may have at most" in text for text in conflict):
        parts.append(("count", most_operators))
    assert clashes(case, parts), "the rules of the conflict do not clash"
    is_minimal = not any(re.search("not time|their precedence|rules on|cannot be split", text) for text in conflict)
    if is_minimal and len(parts) > 2:
        for part in parts:
            assert not clashes(case, [other for other in parts if other != part]), f"the conflict does not need {part}"


def parts_named(case, conflict):
    def is_said(words):
        return any(re.match(re.escape(words) + r"($| \(|:)", text) for text in conflict)

    by_rule = {rule: part for part, rule in rules_by_part(case).items()}
    has_summary = any("rules on" in text for text in conflict)
    parts = [part for rule, part in by_rule.items() if has_summary or is_said(str(rule))]
    has_every_arc = any("their precedence" in text for text in conflict)
    for first, second in case.arcs:
        if has_every_arc or is_said(f"task '{first}' must come before task '{second}'"):
            parts.append(("arcs", (first, second)))
    if any("the cycle time of" in text for text in conflict):
        parts.append(("cycle", None))
    return parts


def clashes(case, parts):
    """Whether the line has no balance, with only these of its restrictions."""

    def keys(field):
        return [key for own, key in parts if own == field]

    def value(field):
        return getattr(case, field) if keys(field) else None

    part = replace(
        case,
        **{field: keys(field) for field in ("arcs", "together", "apart")},
        **{field: {key: getattr(case, field)[key] for key in keys(field)} for field in ("allowed", "kinds", "totals")},
        **{field: value(field) for field in ("peak", "confidence", "max_moves", "cycle")},
    )
    most_operators = min(keys("count"), default=None)
    if most_operators and part.cycle and sum(part.times) > most_operators * part.cycle:
        return True
    tasks = None
    if most_operators is None and part.max_moves is None:  # any other task can have a station to itself
        tasks = {task for pair in (*part.arcs, *part.together, *part.apart) for task in pair} | set(part.allowed)
    counts = ExactModel(part, part.cycle, tasks=tasks).fewest_moves_by_count()
    return not any(most_operators is None or count <= most_operators for count in counts)
