"""Tables that were pasted from a page, with single spaces both between their cells and within their headers."""

import re

from alb_ext.formats.durations import is_time
from alb_ext.formats.tables.vocabulary import Role, role_of


def with_lists_joined(line: str) -> str:
    """So that "B, E" stays one cell."""
    return re.sub(r"(?<=\w[,;]) +(?=\w)", "", line)


def with_header_regrouped(rows: list[list[str]]) -> list[list[str]]:
    """A header with more words than its rows have cells gets one cell for each thing that it names, if that fits."""
    first = next((at for at, cells in enumerate(rows) if any(map(is_time, cells))), 0)
    if not first or not any(rows[first - 1]):
        return rows
    words, width = list(filter(None, rows[first - 1])), max(len(cells) for cells in rows[first:])
    if len(words) <= width:
        return rows
    by_role: dict[Role, str] = {}
    for word in re.findall(r"[^\s(\[]+(?: ?[(\[][^)\]]*[)\]])?", " ".join(words)):
        if role := role_of(word):
            by_role.setdefault(role, word)
    header = list(by_role.values()) if len(by_role) == width else [" ".join(words)]
    return [*rows[: first - 1], header, *rows[first:]]
