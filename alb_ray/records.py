"""What workers send back, and how it is packed. The blobs are part of the stored format."""

import json
from typing import NamedTuple

import numpy as np

from alb_ext import Balance, Line
from alb_ext.toolkit import view

_END_OF_STATION = 0xFFFF
_DETAILS = 0xFFFE  # on a line with rules, JSON follows
VALIDATION = 0  # the algorithm id of the run that finds an instance's optimum
CURVES_KEPT = 500  # replications whose convergence curves are stored, for each instance and algorithm


class Segment(NamedTuple):
    """Replications first .. first + size - 1 of one algorithm on one instance, both by their ids in the store."""

    instance: int
    algorithm: int
    first: int
    size: int


class Run(NamedTuple):
    instance: int
    algorithm: int
    replication: int
    seed: int
    seconds: float
    stations: int | None = None  # None where no balance was found
    cycle_time: float | None = None
    smoothness: float | None = None
    fitness: float | None = None
    efficiency: float | None = None
    balance: bytes | None = None
    iuc: int | None = None  # None where a user's function does not report it
    iterations: int | None = None
    evaluations: int | None = None
    found_at: int | None = None
    lower_bound: float | None = None
    curve: bytes | None = None
    operators: int | None = None
    stopped_by: str | None = None
    objective: str | None = None  # of a curve that a Decoder kept; such a curve counts evaluations, not iterations
    output: str | None = None  # what a user's function printed
    measures: str | None = None  # a function's own, as JSON
    front: str | None = None  # over a range of stations: [stations, cycle time] pairs, as JSON
    hypervolume: float | None = None


class Failure(NamedTuple):
    instance: int
    algorithm: int
    replication: int
    attempts: int
    cause: str
    traceback: str | None = None
    output: str | None = None


class Outcome(NamedTuple):
    runs: list[tuple[object, ...]]  # each a Run, as a plain tuple: the driver unpickles and stores those much faster
    failures: list[Failure]
    unstarted: list[Segment]  # what the batch's time did not reach
    seconds: float
    seconds_a_run: dict[tuple[int, int], float]  # by instance and algorithm


def pack_balance(balance: Balance) -> bytes:
    index = view(balance.line).index
    codes: list[int] = []
    for station in balance.stations:
        codes += [*map(index.__getitem__, station), _END_OF_STATION]
    if view(balance.line).is_simple:
        return np.array(codes, "<u2").tobytes()
    details = {"labels": balance.station_labels, "operators": balance.operators, "return_leg": balance.return_leg}
    text = json.dumps(details | people_and_schedule(balance)).encode()
    return np.array([*codes, _DETAILS], "<u2").tobytes() + text + b" " * (len(text) % 2)


def people_and_schedule(balance: Balance) -> dict[str, object]:
    """Those of a Balance's keywords, where it has them."""
    return {name: own for name in ("staff", "shares", "schedule") if (own := getattr(balance, name))}


def unpack_balance(line: Line, blob: bytes) -> Balance:
    stations: list[list[str]] = [[]]
    for at, code in enumerate(np.frombuffer(blob, "<u2").tolist(), 1):
        if code == _DETAILS:
            return Balance(line, stations[:-1], **json.loads(blob[2 * at :]))
        if code == _END_OF_STATION:
            stations.append([])
        else:
            stations[-1].append(line.tasks[code])
    return Balance(line, stations[:-1])


def pack_curve(improvements: tuple[tuple[int, float], ...]) -> bytes:
    return np.array(improvements, "<f8").tobytes()


def unpack_curve(blob: bytes) -> np.ndarray:
    """Rows of (iteration, best fitness)."""
    return np.frombuffer(blob, "<f8").reshape(-1, 2)
