"""Writes a study's files. Each is replaced whole, or not at all."""

import re
from pathlib import Path

import pandas as pd

from alb_ext.toolkit import guard_formula, replacing, save_figure, to_alb, to_csv, write_text
from alb_ray.errors import StudyError
from alb_ray.report.contents import Contents
from alb_ray.report.latex import matrix_to_latex, to_latex
from alb_ray.report.matrix import matrices
from alb_ray.report.page import page

_LATEX_ROWS = 2000  # longer tables are of no use in a paper


def export(study: Contents) -> Path:
    folder = study.folder
    try:
        for name, frame in {"runs": study.runs, "details": study.details, **study.tables}.items():
            _write_csv(frame, folder / f"{name}.csv")
        if len(study.failures):
            _write_csv(study.failures, folder / "failures.csv")
        else:
            (folder / "failures.csv").unlink(missing_ok=True)
        for name, frame in study.tables.items():
            if 0 < len(frame) <= _LATEX_ROWS:
                write_text(folder / "tables" / f"{name}.tex", to_latex(name, frame))
            else:
                (folder / "tables" / f"{name}.tex").unlink(missing_ok=True)
        for matrix in matrices(study) if len(study.instances) <= _LATEX_ROWS else ():
            write_text(folder / "tables" / f"means-{matrix.criterion}.tex", matrix_to_latex(matrix))
        _write_log(study.output, "output", folder / "output.log")
        _write_log(study.failures.dropna(subset="traceback"), "traceback", folder / "failures.log")
        for name in study.instances["instance"][study.instances["file"].isna()]:  # so that `alb solve` can replay them
            line = study.line(name)
            suffix, write = ("csv", to_csv) if line.rules or line.models else ("alb", to_alb)
            write_text(folder / "instances" / f"{_file_name(name)}.{suffix}", write(line))
        html = page(study, lambda name, figure: save_figure(figure, folder / "figures" / f"{_file_name(name)}.pdf"))
        write_text(folder / "report.html", html)
    except OSError as error:
        raise StudyError(
            f"{folder}: the report could not be written: {error.strerror}. The runs are safe; try 'alb report' again"
        ) from None
    return folder / "report.html"


def _write_log(frame: pd.DataFrame, column: str, path: Path) -> None:
    rows = frame[["instance", "algorithm", "replication", column]].itertuples(index=False)
    if text := "".join(
        f"== {instance}, {algorithm}, run {run}\n{entry.rstrip()}\n" for instance, algorithm, run, entry in rows
    ):
        write_text(path, text)
    else:
        path.unlink(missing_ok=True)


def _file_name(name: str) -> str:
    return re.sub(r"[^\w=.-]+", "-", name).lstrip(".")[:70]


def _write_csv(frame: pd.DataFrame, path: Path) -> None:
    frame = frame.copy(deep=False)
    for column in frame.columns:
        if not pd.api.types.is_numeric_dtype(frame[column]):
            texts = [text for text in frame[column].unique() if isinstance(text, str)]
            if guarded := {text: guard_formula(text) for text in texts if guard_formula(text) != text}:
                frame[column] = frame[column].replace(guarded)
    with replacing(path) as scratch:
        frame.to_csv(scratch, index=False, lineterminator="\n")
