"""Writes a study's files. Each is replaced whole, or not at all."""

import json
from pathlib import Path

from alb_ext.toolkit import from_record, to_alb, to_csv, to_pdf
from alb_ray.code.unpacked import check_inside
from alb_ray.errors import StudyError
from alb_ray.report import latex
from alb_ray.report.contents import Contents
from alb_ray.report.csv_files import write_csv, write_selections
from alb_ray.report.curves import curves_frame
from alb_ray.report.journal import journal_to_latex
from alb_ray.report.matrix import matrices
from alb_ray.report.names import code_files, report_files
from alb_ray.report.page import page
from alb_ray.report.summary import DETAILED_INSTANCES
from alb_ray.store.frames import Frames
from alb_ray.store.own_files import OwnFiles

_LATEX_ROWS = 2000  # longer tables are of no use in a paper
_LATEX_ALGORITHMS = 60  # nor are wider ones
_WITH_TESTS = (
    "anova pairwise friedman ranks rank_pairs front_test front_ranks front_pairs control leaders effects gaps summary"
)


def export(study: Contents) -> Path:
    sources = {
        name: file if isinstance(file, str) else None for name, file in study.instances[["instance", "file"]].values
    }
    try:
        with study.source.reading() as connection:
            frames = Frames(connection)
            code = dict(frames.files())
            files = report_files(study.folder, sources, code)
            _write_what_ran(study, frames, code, files)
            text = page(study, frames, lambda name, figure: files.write(f"figures/{name}.pdf", to_pdf(figure)))
            if len(study.instances) <= DETAILED_INSTANCES:
                write_csv(curves_frame(frames, study.analysis.fairness.runs), files, "curves.csv")
        _write_tables(study, files)
        files.write("report.html", text)
        files.remove_the_rest()
    except OSError as error:
        raise StudyError(
            f"{study.folder}: the report could not be written: {error.strerror}. "
            "The runs are safe; try 'alb report' again"
        ) from None
    return study.folder / "report.html"


def _write_tables(study: Contents, files: OwnFiles) -> None:
    write_selections(study.details, files, {"runs.csv": study.run_columns, "details.csv": list(study.details.columns)})
    frames = dict(study.tables)
    if len(study.failures):
        frames["failures"] = study.failures
    for name, frame in frames.items():
        write_csv(frame, files, f"{name}.csv")
    for name, frame in study.tables.items():
        if name == "verdicts":
            shown = frame if len(frame) <= _LATEX_ROWS else frame.head(len(study.analysis.across_verdicts))
            files.write("tables/verdicts.tex", latex.verdicts_to_latex(shown, study.analysis.level.words))
        elif name != "journal" and 0 < len(frame) <= _LATEX_ROWS:
            basis = study.basis.words if name in _WITH_TESTS.split() else ""
            files.write(f"tables/{name}.tex", latex.to_latex(name, frame, basis))
    if len(study.algorithms) <= _LATEX_ALGORITHMS:
        if len(study.tables["journal"]):
            files.write("tables/journal.tex", journal_to_latex(study))
        if len(study.instances) <= _LATEX_ROWS:
            for matrix in matrices(study):
                files.write(f"tables/means-{matrix.criterion}.tex", latex.matrix_to_latex(matrix))
    for name, frame, column in (("output", study.output, "output"), ("failures", study.failures, "traceback")):
        rows = frame[["instance", "algorithm", "replication", column]].dropna().values
        if text := "".join(f"== {line}, {method}, run {run}\n{entry.rstrip()}\n" for line, method, run, entry in rows):
            files.write(f"{name}.log", text)


def _write_what_ran(study: Contents, frames: Frames, code: dict[str, bytes], files: OwnFiles) -> None:
    """Writes the design, the code and the lines for a person to read. A repetition takes all this from study.db."""
    for name in study.instances["instance"][study.instances["file"].isna()]:  # so that `alb solve` can replay them
        if record := frames.record(name):
            line = from_record(record)
            suffix, text = ("csv", to_csv(line)) if line.rules or line.models else ("alb", to_alb(line))
            files.write(f"instances/{study.file_stems[name]}.{suffix}", text)
    for name, path in code_files(code).items():
        check_inside(name)
        files.write(path, code[name])
    design = {key: value for key, value in study.design.items() if key not in ("origin", "sets_group_size")}
    files.write("study.json", json.dumps({"design": design, "software": study.software}, indent=1, ensure_ascii=False))
