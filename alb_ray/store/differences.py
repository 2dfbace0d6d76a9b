"""How a design contradicts the runs that a study already holds."""

import json
import sqlite3
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from alb_ext.toolkit import from_record, quote, view
from alb_ray.plan import Plan
from alb_ray.specs import AlgorithmSpec, InstanceSpec
from alb_ray.store import pieces, schema

_PARTS = {"tasks": "task ids", "times": "task times", "arcs": "precedence relations", "cycle_time": "cycle time"}
_IMPROVING = ("auto", "exact")  # the only methods whose results for a seed may change from release to release
_NEW_METHOD = (
    " (this alb gives other results for a seed, so further runs need --redo, or another name for the algorithm)"
)
_NEW_CODE = " (its code, or something that it uses, has been edited)"


def differences(connection: sqlite3.Connection, plan: Plan, set_aside: Collection[str] = ()) -> Iterator[str]:
    """Only what has stored runs can be contradicted."""
    instances, algorithms = pieces.with_runs(connection, "instance"), pieces.with_runs(connection, "algorithm")
    if instances and (seed := schema.meta(connection, "design")["seed"]) != plan.design["seed"]:
        yield f"the seed was {seed}, and is now {plan.design['seed']}"
    for instance in plan.instances:
        if row := instances.get(instance.name):
            yield from _of_instance(instance, row["record"], row["stations"])
    for algorithm in plan.algorithms:
        if algorithm.name in set_aside or not (row := algorithms.get(algorithm.name)):
            continue
        is_older_solver = algorithm.method in _IMPROVING and row["version"] != algorithm.version
        if is_older_solver and _has_every_run(connection, plan, instances, row["id"]):
            algorithm = replace(algorithm, version=row["version"])  # today's version of the method will not run
        yield from _of_algorithm(algorithm, row)
        if algorithm.code and not algorithm.code.has_own_version:
            stored = json.loads(row["recipe"]).get("code", {}).get("inputs", {})
            for name in sorted(stored.keys() | algorithm.code.inputs.keys()):
                if stored.get(name) != plan.copy.checksum_now(name):
                    yield f"algorithm {quote(algorithm.name)}: the file {name} is not the one that its runs had"


def _has_every_run(connection: sqlite3.Connection, plan: Plan, instances: dict[str, Any], algorithm: int) -> bool:
    return not any(
        spec.name not in instances
        or any(pieces.missing(connection, instances[spec.name]["id"], algorithm, plan.design["runs"]))
        for spec in plan.instances
    )


def _of_instance(spec: InstanceSpec, record: str, stations: str | None) -> Iterator[str]:
    if stations != spec.stations:
        yield f"instance {quote(spec.name)}: stations was {stations}, and is now {spec.stations}"
    if record != spec.record:
        old, new = json.loads(record), json.loads(spec.record)
        for line in (old, new):
            line["arcs"].sort()
        for key, words in _PARTS.items():
            if old[key] != new[key]:
                change = f" from {old[key]} to {new[key]}" if key == "cycle_time" else ""
                yield f"instance {quote(spec.name)}: its {words} changed{change}"
        before, now = (view(from_record(line)).problem_posed() for line in (old, new))
        if any(before[key] != now[key] for key in ("rules", "models", "today")):
            yield f"instance {quote(spec.name)}: its rules changed"
        if old.get("definitions") != new.get("definitions"):
            yield f"instance {quote(spec.name)}: this alb takes its rules in another way, as the changelog says"
        if old.get("warm_start") not in (None, new.get("warm_start")):
            yield f"instance {quote(spec.name)}: its warm start changed"


def _of_algorithm(spec: AlgorithmSpec, row: dict[str, Any]) -> Iterator[str]:
    old = {"method": row["method"], "version": row["version"], **json.loads(row["settings"])}
    new = {"method": spec.method, "version": spec.version, **spec.settings}
    hints = {"version": _NEW_METHOD if row["method"] else _NEW_CODE}
    for key in sorted(old.keys() | new.keys()):
        if old.get(key) != new.get(key):
            yield (
                f"algorithm {quote(spec.name)}: {key} was {old.get(key)}, and is now {new.get(key)}{hints.get(key, '')}"
            )
