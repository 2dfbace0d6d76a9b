"""What stations are called, and the order that their names imply."""

import re
from collections.abc import Container, Iterable, Iterator, Sequence
from itertools import count

_NEW = re.compile(r"new \d+")


def in_line_order(labels: Iterable[str]) -> list[str]:
    """The distinct labels of a table's rows. Numbers and letters give the order; others keep that of the table.

    A station that rebalancing opened goes where most of its rows are.
    """
    rows: dict[str, list[int]] = {}
    for row, label in enumerate(labels):
        rows.setdefault(label, []).append(row)
    named = [label for label in rows if not _NEW.fullmatch(label)]
    if all(re.fullmatch(r"\d+[.,]?\d*", label) for label in named):
        named.sort(key=lambda label: float(label.replace(",", ".")))
    elif all(len(label) == 1 or re.search(r"\d|\s\w$", label) for label in named):
        named.sort(key=lambda label: [part.zfill(20) for part in re.findall(r"\d+|[^\d\s]+", label.casefold())])
    ordered = iter(named)
    by_middle_row = sorted(rows, key=lambda label: rows[label][len(rows[label]) // 2])
    return [label if _NEW.fullmatch(label) else next(ordered) for label in by_middle_row]


def new_labels(taken: Container[str]) -> Iterator[str]:
    return (label for number in count(1) if (label := f"new {number}") not in taken)


def place_numbers(labels: tuple[str, ...]) -> Sequence[int]:
    """The labels, where they are all numbers; and otherwise 1, 2, 3 and so on."""
    if all(label.isdecimal() and len(label) < 9 for label in labels):
        return list(map(int, labels))
    return range(1, len(labels) + 1)
