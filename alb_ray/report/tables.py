"""Data frames as cells for people: in the page, and in LaTeX."""

from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd

from alb_ext.toolkit import printable

_HEADINGS = {
    "f": "F", "p": "p", "df": "df", "df1": "df1", "df2": "df2", "f_critical": "Critical F", "published_f": "Paper's F",
    "eta_squared": "η²", "omega_squared": "ω²", "levene_p": "Levene p", "test_p": "Its p", "p_holm": "p (Holm)",
    "hedges_g": "Hedges' g", "a12": "A12", "sd": "SD", "w": "W", "id": "ID", "partial_eta_squared": "Partial η²",
    "gap": "Gap (%)", "gap_to_bound": "Gap to bound (%)", "hit_rate": "Reached (%)",
}  # fmt: skip
_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}  # these would be read as options after a line break
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": "$<$", ">": "$>$"}
    | {"|": r"\textbar{}", "η": r"$\eta$", "ω": r"$\omega$", "²": "$^2$", "×": r"$\times$", "–": "--"}
)


@dataclass(frozen=True)
class Table:
    headings: list[str]
    is_number: list[bool]
    rows: list[list[str]]
    hidden: int  # rows left out


def cell(column: str, value: object) -> str:
    if value is None or value is pd.NA or value != value:
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return printable(str(value))
    number = float(value)
    if column in ("p", "p_holm") or column.endswith("_p"):
        return "< 0.001" if number < 0.001 else f"{number:.3f}"
    if number.is_integer() and abs(number) < 1e15:
        return str(int(number))
    if 0.001 <= abs(number) < 1e12:
        return f"{number:.3f}" if abs(number) < 10 else f"{number:.2f}"
    return f"{number:.2g}"


def for_people(frame: pd.DataFrame, most: int = 400) -> Table:
    """Columns with nothing in them are dropped."""
    frame = frame.dropna(axis="columns", how="all") if len(frame) else frame
    columns = [str(column) for column in frame.columns]
    return Table(
        [_HEADINGS.get(column, column.replace("_", " ").capitalize()) for column in columns],
        [pd.api.types.is_numeric_dtype(frame[column].dropna().infer_objects()) for column in frame.columns],
        [list(map(cell, columns, row)) for row in frame.head(most).itertuples(index=False)],
        max(len(frame) - most, 0),
    )


def to_latex(frame: pd.DataFrame) -> str:
    """A tabular for the booktabs package, without the columns of whole sentences."""
    table = for_people(frame.drop(columns=["verdict", "assumptions"], errors="ignore"), len(frame))
    head, *body = (" & ".join(text.translate(_LATEX) for text in row) + r" \\" for row in [table.headings, *table.rows])
    alignment = "".join("r" if number else "l" for number in table.is_number)
    rows = [r"\toprule", head, r"\midrule", *body, r"\bottomrule"]
    return "\n".join([rf"\begin{{tabular}}{{{alignment}}}", *rows, r"\end{tabular}", ""])
