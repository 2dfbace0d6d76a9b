"""Writes a study's files. Each is replaced whole, or not at all."""

import re
from contextlib import suppress
from pathlib import Path

import pandas as pd

from alb_ext.toolkit import guard_formula, replacing, save_figure, to_alb, to_csv, write_text
from alb_ray.errors import StudyError
from alb_ray.report.contents import Contents
from alb_ray.report.curves import curves_frame
from alb_ray.report.latex import matrix_to_latex, to_latex
from alb_ray.report.matrix import matrices
from alb_ray.report.page import page
from alb_ray.report.summary import DETAILED_INSTANCES

_LATEX_ROWS = 2000  # longer tables are of no use in a paper
_PATTERNS = ("*.csv", "tables/*.tex", "figures/*.pdf", "instances/*")
_LIST = ".report-files"


def export(study: Contents) -> Path:
    folder = study.folder
    frames = {"runs": study.runs, "details": study.details, **study.tables}
    if len(study.instances) <= DETAILED_INSTANCES:
        frames["curves"] = curves_frame(study.source, study.algorithms, study.instances)
    try:
        before = _files_and_times(folder)
        for name, frame in frames.items():
            write_csv(frame, folder / f"{name}.csv")
        if len(study.failures):
            write_csv(study.failures, folder / "failures.csv")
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
        _remove_stale(folder, before)
    except OSError as error:
        raise StudyError(
            f"{folder}: the report could not be written: {error.strerror}. The runs are safe; try 'alb report' again"
        ) from None
    return folder / "report.html"


def _files_and_times(folder: Path) -> dict[str, tuple[int, int]]:
    """Of the kinds that a report writes."""
    paths = [path for pattern in _PATTERNS for path in folder.glob(pattern)]
    return {path.relative_to(folder).as_posix(): (path.stat().st_ino, path.stat().st_mtime_ns) for path in paths}


def _remove_stale(folder: Path, before: dict[str, tuple[int, int]]) -> None:
    """What the last report wrote and this one did not. A file of the user's own is never on that list."""
    written = sorted(name for name, stamp in _files_and_times(folder).items() if before.get(name) != stamp)
    with suppress(FileNotFoundError):
        for name in (set((folder / _LIST).read_text("utf-8").splitlines()) - set(written)) & before.keys():
            (folder / name).unlink(missing_ok=True)
    write_text(folder / _LIST, "\n".join(written))


def _write_log(frame: pd.DataFrame, column: str, path: Path) -> None:
    rows = frame[["instance", "algorithm", "replication", column]].itertuples(index=False)
    if text := "".join(
        f"== {instance}, {algorithm}, run {run}\n{entry.rstrip()}\n" for instance, algorithm, run, entry in rows
    ):
        write_text(path, text)
    else:
        path.unlink(missing_ok=True)


def _file_name(name: str) -> str:
    """One that Windows takes too, which keeps some names for its devices."""
    plain = re.sub(r"[^\w=.-]+", "-", name).lstrip(".")[:70]
    return re.sub(r"(?i)^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)", r"\1-", plain)


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    frame = frame.copy(deep=False)
    for column in frame.columns:
        if not pd.api.types.is_numeric_dtype(frame[column]):
            texts = [text for text in frame[column].unique() if isinstance(text, str)]
            if guarded := {text: guard_formula(text) for text in texts if guard_formula(text) != text}:
                frame[column] = frame[column].replace(guarded)
    with replacing(path) as scratch:
        frame.to_csv(scratch, index=False, lineterminator="\n")
