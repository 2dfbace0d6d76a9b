"""From a design's instance entries to lines."""

import json
import os
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from alb_ext import Balance, InputError, Line, generate, read, read_balance
from alb_ext.toolkit import (
    SIDE_OPTIONS,
    Problem,
    ReadOptions,
    from_plan,
    plan_in,
    question,
    require_line,
    saved_option_names,
    to_record,
    view,
    with_line_rules,
)
from alb_ray.data.find import find_files
from alb_ray.design import Design, Instance
from alb_ray.plan.keys import under
from alb_ray.private_paths import record_without_private_paths
from alb_ray.records import people_and_schedule
from alb_ray.specs import InstanceSpec, facts_of


def expand_instance(entry: Instance, design: Design, data: Path | None) -> Iterator[InstanceSpec]:
    for base, file, own_name in _lines(entry, design, data):
        for cycle_time, stations, operators in product(
            *(_each(entry, key) for key in ("cycle_time", "stations", "operators"))
        ):
            with under("stations" if operators is None else "operators"):
                problem, counts = question(base, stations, operators, cycle_time is not None)
            with under("cycle_time" if file is None else f"cycle_time: {file}"):
                line = base if cycle_time is None and not counts else base.with_cycle_time(cycle_time)
                require_line(line, with_cycle_time=not counts)
            text = str(counts[0]) if counts else None
            if problem == Problem.MOST_EFFICIENT:
                text = f"{counts[0]}..{counts[-1]}"
            suffix = f"-c{cycle_time}" if isinstance(entry.cycle_time, list) else ""
            suffix += f"-m{text}" if isinstance(entry.stations or entry.operators, list) else ""
            name = entry.name or own_name or base.name or "line"
            with under("warm_start"):
                record = record_without_private_paths(to_record(line)) | _warm_start(entry.warm_start, line, design)
            yield InstanceSpec(
                name=name + suffix,
                label=(entry.label or name) + suffix,
                problem=problem.value,
                record=json.dumps(record),
                stations=text,
                file=None if file is None else str(file),
                published_f=entry.published_f,
                **facts_of(line, record),
            )


def _warm_start(given: Any, line: Line, design: Design) -> dict[str, Any]:
    if given is None:
        return {}
    if isinstance(given, str | os.PathLike):
        given = read_balance(Path(design._folder or "", given), line)
    own = from_plan(line, plan_in(given)) if isinstance(given, Balance) else Balance(line, given)
    keywords: dict[str, Any] = {"stations": own.stations, "labels": own.station_labels, "operators": own.operators}
    if view(line).is_u and own.schedule:  # its order of work rests on its legs
        keywords["return_leg"] = own.return_leg
    return {"warm_start": keywords | people_and_schedule(own)}


def _each(entry: Instance, key: str) -> list[Any]:
    value = getattr(entry, key)
    if isinstance(value, list) and not value:
        raise InputError(f"{key}: the list is empty")
    return value if isinstance(value, list) else [value]


def _lines(entry: Instance, design: Design, data: Path | None) -> Iterator[tuple[Line, Path | None, str]]:
    """Each with its file, if it has one, and the name that tells that file from the others."""
    options = entry.options | {
        name: value for name in saved_option_names() if (value := getattr(entry, name)) is not None
    }
    for name in options.keys() & SIDE_OPTIONS.keys():  # a second table may lie beside the design
        if isinstance(options[name], str) and (beside := Path(design._folder or "", options[name])).is_file():
            options[name] = beside
    if entry.line is not None:
        with under("line"):
            yield with_line_rules(entry.line, ReadOptions(**options)), None, ""
    elif entry.generate is not None:
        with under("generate"):
            yield with_line_rules(generate(**entry.generate.model_dump()), ReadOptions(**options)), None, ""
    elif entry.path is not None:
        with under("path"):
            files = find_files(entry.path, design._folder, data, entry.count)
        for key in ("name", "label"):
            if len(files) > 1 and getattr(entry, key):
                raise InputError(f"{key}: {len(files)} files match the path, and cannot share one {key}")
        problems: list[str] = []
        for file, name in _names(files).items():
            try:
                yield read(file, **options), file, name
            except InputError as error:
                problems += [f"path: {problem}" for problem in error.problems]
        if problems:
            raise InputError(problems)


def _names(files: list[Path]) -> dict[Path, str]:
    """Files with one stem go by their paths from the folder that holds them all, such as a/line1.csv."""
    by_stem: dict[str, list[str]] = {}
    for file in files:
        by_stem.setdefault(file.stem, []).append(os.path.abspath(file))
    names = {}
    for file in files:
        namesakes = by_stem[file.stem]
        names[file] = Path(os.path.relpath(file, os.path.commonpath(namesakes))).as_posix() if namesakes[1:] else ""
    return names
