"""How a design contradicts the runs that a folder already holds."""

import json
import sqlite3
from collections.abc import Iterator

from alb_ext.toolkit import from_record, quote, view
from alb_ray.plan import Plan
from alb_ray.specs import AlgorithmSpec, InstanceSpec

_PARTS = {"tasks": "task ids", "times": "task times", "arcs": "precedence relations", "cycle_time": "cycle time"}


def differences(connection: sqlite3.Connection, plan: Plan) -> Iterator[str]:
    """Only what has stored runs can be contradicted."""
    if not connection.execute("SELECT 1 FROM runs").fetchone():
        return
    seed = json.loads(connection.execute("SELECT value FROM meta WHERE key = 'design'").fetchone()[0])["seed"]
    if seed != plan.design.seed:
        yield f"the seed was {seed}, and is now {plan.design.seed}"
    for instance in plan.instances:
        query = (
            "SELECT record, stations FROM instances WHERE name = ? AND EXISTS (SELECT 1 FROM runs WHERE instance = id)"
        )
        if row := connection.execute(query, [instance.name]).fetchone():
            yield from _of_instance(instance, *row)
    used = {algorithm for (algorithm,) in connection.execute("SELECT DISTINCT algorithm FROM runs")}
    for algorithm in plan.algorithms:
        query = "SELECT id, method, version, settings FROM algorithms WHERE name = ?"
        row = connection.execute(query, [algorithm.name]).fetchone()
        if row and row[0] in used:
            yield from _of_algorithm(algorithm, *row[1:])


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
        if old.get("warm_start") not in (None, new.get("warm_start")):
            yield f"instance {quote(spec.name)}: its warm start changed"


def _of_algorithm(spec: AlgorithmSpec, method: str | None, version: str, settings: str) -> Iterator[str]:
    if method is None and (version, json.loads(settings)) == spec.first_release and not spec.warm_start:
        return
    old = {"method": method, "version": version, **json.loads(settings)}
    new = {"method": spec.method, "version": spec.version, **spec.settings}
    # A parameter that a later release adds to a built-in method has a default that keeps the old results.
    added = {key for key in new if key not in old and spec.method and key not in (*spec.parameters, "warm_start")}
    for key in sorted((old.keys() | new.keys()) - added):
        if old.get(key) != new.get(key):
            hint = (
                " (by default it is a fingerprint of the function and all that it uses)"
                if key == "version" and not method
                else ""
            )
            yield f"algorithm {quote(spec.name)}: {key} was {old.get(key)}, and is now {new.get(key)}{hint}"
