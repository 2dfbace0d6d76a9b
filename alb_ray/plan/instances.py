"""From a design's instance entries to lines."""

import json
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from alb_ext import InputError, Line, generate, read
from alb_ext.toolkit import Problem, classify, require_line, to_record
from alb_ray.data.find import find_files
from alb_ray.design import Design, Instance
from alb_ray.plan.keys import under
from alb_ray.specs import InstanceSpec


def expand_instance(entry: Instance, design: Design, data: Path | None) -> Iterator[InstanceSpec]:
    for base, file in _lines(entry, design, data):
        for cycle_time, stations in product(_each(entry, "cycle_time"), _each(entry, "stations")):
            with under("stations"):
                problem, counts = classify(stations, cycle_time is not None)
            with under("cycle_time" if file is None else f"cycle_time: {file}"):
                line = base if cycle_time is None and not counts else base.with_cycle_time(cycle_time)
                require_line(line, with_cycle_time=not counts)
            text = (
                f"{counts[0]}..{counts[-1]}"
                if problem == Problem.MOST_EFFICIENT
                else str(counts[0])
                if counts
                else None
            )
            suffix = f"-c{cycle_time}" if isinstance(entry.cycle_time, list) else ""
            suffix += f"-m{text}" if isinstance(entry.stations, list) else ""
            name = entry.name or base.name or "line"
            yield InstanceSpec(
                name + suffix,
                (entry.label or name) + suffix,
                problem.value,
                len(line),
                json.dumps(to_record(line)),
                text,
                None if file is None else str(file),
                entry.published_f,
            )


def _each(entry: Instance, key: str) -> list[Any]:
    value = getattr(entry, key)
    if isinstance(value, list) and not value:
        raise InputError(f"{key}: the list is empty")
    return value if isinstance(value, list) else [value]


def _lines(entry: Instance, design: Design, data: Path | None) -> Iterator[tuple[Line, Path | None]]:
    if entry.line is not None:
        yield entry.line, None
    elif entry.generate is not None:
        with under("generate"):
            yield generate(**entry.generate.model_dump()), None
    elif entry.path is not None:
        with under("path"):
            files = find_files(entry.path, design._folder, data, entry.count)
        for key in ("name", "label"):
            if len(files) > 1 and getattr(entry, key):
                raise InputError(f"{key}: {len(files)} files match the path, and cannot share one {key}")
        problems: list[str] = []
        for file in files:
            try:
                yield read(file), file
            except InputError as error:
                problems += [f"path: {problem}" for problem in error.problems]
        if problems:
            raise InputError(problems)
