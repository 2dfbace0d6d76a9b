"""Tables for LaTeX, with the packages booktabs and longtable. Each breaks across pages, and defines its labels."""

import re
from collections.abc import Sequence

import pandas as pd

from alb_ray.report.matrix import Entry, Matrix
from alb_ray.report.tables import MEANINGS, for_people

_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}  # these would be read as options after a line break
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": "$<$", ">": "$>$"}
    | {"|": r"\textbar{}", "η": r"$\eta$", "ω": r"$\omega$", "²": "$^2$", "×": r"$\times$", "–": "--"}
    | {"±": r"$\pm$", "†": r"$\dagger$"}
)
_MOST_ALGORITHMS = 4  # side by side; more go in a further table


_CSV_ONLY = ["verdict", "assumptions", "normal", "equal_variances", "levene_p", "df1", "df2"]  # too wide for a page


def _escaped(text: str) -> str:
    return text.translate(_ESCAPES)


def _long_table(label: str, caption: str, alignment: str, head: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    heading = [r"\toprule", " & ".join(head) + r" \\", r"\midrule"]
    size = r"\small" if len(head) <= 6 else r"\scriptsize\setlength{\tabcolsep}{2.5pt}"
    lines = [
        rf"\begingroup{size}\setlength{{\LTcapwidth}}{{\linewidth}}",
        rf"\begin{{longtable}}{{{alignment}}}",
        rf"\caption{{{_escaped(caption)}}}\label{{tab:{re.sub(r'[^a-z0-9]+', '-', label)}}} \\",
        *heading,
        r"\endfirsthead",
        *heading,
        r"\endhead",
        r"\bottomrule",
        r"\endfoot",
        *(" & ".join(row) + r" \\" for row in rows),
        r"\end{longtable}",
        r"\endgroup",
    ]
    return "\n".join(lines) + "\n"


def to_latex(name: str, frame: pd.DataFrame) -> str:
    """Without the columns of whole sentences."""
    frame = frame.drop(columns=_CSV_ONLY, errors="ignore").dropna(axis="columns", how="all")
    table = for_people(frame, len(frame))
    pairs = zip(frame.columns, table.headings, strict=True)
    meanings = [f"{heading}: {MEANINGS[column]}." for column, heading in pairs if column in MEANINGS]
    caption = " ".join([f"{name.replace('_', ' ').capitalize().replace('Anova', 'Analysis of variance')}.", *meanings])
    alignment = "".join("r" if number else "l" for number in table.is_number)
    head = [rf"\shortstack{{{_escaped(heading).replace(' ', chr(92) * 2)}}}" for heading in table.headings]
    return _long_table(name, caption, alignment, head, [list(map(_escaped, row)) for row in table.rows])


def matrix_to_latex(matrix: Matrix) -> str:
    def cell(entry: Entry) -> str:
        text = rf"\textbf{{{_escaped(entry.text)}}}" if entry.is_best else _escaped(entry.text)
        return text + (r"\rlap{$^\dagger$}" if entry.is_behind else "")

    tables = []
    for number, first in enumerate(range(0, len(matrix.algorithms), _MOST_ALGORITHMS)):
        part = slice(first, first + _MOST_ALGORITHMS)
        rows = [[_escaped(instance), *map(cell, entries[part])] for instance, entries in matrix.rows]
        head = ["Instance", *map(_escaped, matrix.algorithms[part])]
        label = f"means-{matrix.criterion}" + (f"-{number + 1}" if number else "")
        tables.append(_long_table(label, matrix.caption, "l" + "r" * (len(head) - 1), head, rows))
    return "\n".join(tables)
