"""The edges of a Graphviz digraph, as a table of arcs. pydot is far slower, and gives no line numbers for messages."""

import re
from collections.abc import Iterator
from itertools import product

from alb_ext.formats import limits
from alb_ext.formats.cells import Sheet

_COMMENT = r"//[^\n]*|/\*.*?(?:\*/|\Z)|^[ \t]*#[^\n]*"
_QUOTED = r'"(?:[^"\\]|\\.)*+"'
_TOKEN = re.compile(
    rf'(?P<skip>{_COMMENT}|\[(?:{_QUOTED}|[^\]"])*+\]?|:\w+)|(?P<name>{_QUOTED}|[\w.]+)|(?P<mark>->|[{{}};=])|\n',
    re.DOTALL | re.MULTILINE,
)
_START = re.compile(rf"(?:\s|{_COMMENT})*+(?:strict\s+)?digraph\b[^{{]*\{{", re.DOTALL | re.MULTILINE | re.IGNORECASE)


def recognises(text: str) -> bool:
    return _START.match(text[:10_000]) is not None


def sheet(text: str, source: str) -> Sheet:
    rows, numbers = [["From", "To"]], [1]
    for number, before, after in _edges(text):
        rows.append([before, after])
        numbers.append(number)
        limits.check(source, 2 * len(rows), limits.CELLS, "cells")
    return Sheet("", rows, has_header=True, numbers=numbers)


def _edges(text: str) -> Iterator[tuple[int, str, str]]:
    """The edges, each with its line number. `a -> b -> c` is two edges, and so is `a -> {b c}`."""
    number = 1
    last: list[str] = []  # the node, or the group of nodes, that was read last
    tails: list[str] = []  # those before an arrow whose other end has not come yet
    groups: list[tuple[list[str], list[str]]] = []  # for each open brace: the tails before it, and the nodes within
    for token in _TOKEN.finditer(text):
        number += token[0].count("\n")
        if token["mark"] == "->":
            tails = last
        elif token["mark"] == "{":
            groups.append((tails, []))
            tails = []
        elif token["name"] or (token["mark"] == "}" and groups):
            if token["name"]:
                last = [token["name"].strip('"').replace('\\"', '"')]
            else:
                tails, last = groups.pop()
            yield from ((number, before, after) for before, after in product(tails, last))
            tails = []
            if groups:
                groups[-1][1].extend(last)
