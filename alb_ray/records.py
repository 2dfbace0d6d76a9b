"""What workers send back, and how it is packed. A block is stored as it comes, so its layout is the stored format."""

import json
import zlib
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from alb_ext import Balance, Line
from alb_ext.toolkit import view

# The replications of each algorithm on each instance that keep their curve, and their trace.
CURVES_KEPT, TRACES_KEPT = 500, 30
FIRST_RUNS = 10  # a block ends here, so that a figure over thousands of instances can read these curves alone
_END_OF_STATION = 0xFFFF
_DETAILS = 0xFFFE  # on a line with rules, JSON follows


def is_validation(algorithm: int) -> bool:
    """Whether the algorithm with this id is the validation.

    Such a run finds an instance's optimum, and is no part of the comparison.
    """
    return algorithm <= 0


class Segment(NamedTuple):
    """Replications first .. first + size - 1 of one algorithm on one instance, both by their ids in the store."""

    instance: int
    algorithm: int
    first: int
    size: int


class Run(NamedTuple):
    seed: int | None = None
    seconds: float | None = None
    stations: int | None = None  # None where no balance was found
    operators: int | None = None
    cycle_time: float | None = None
    smoothness: float | None = None
    fitness: float | None = None
    efficiency: float | None = None
    iuc: int | None = None
    iterations: int | None = None  # None for a function that is not just one search
    evaluations: int | None = None
    found_at: int | None = None
    lower_bound: float | None = None
    hypervolume: float | None = None
    stopped_by: str | None = None
    fitness_of: str | None = None
    balance: bytes | None = None
    curve: Sequence[Sequence[float]] | None = None  # rows of iteration, fitness, evaluation and value, as in Step
    output: str | None = None  # what a user's function printed
    measures: Mapping[str, float] | None = None  # a function's own
    front: str | None = None  # over a range of stations: [stations, cycle time] pairs, as JSON
    trace: Sequence[Mapping[str, float]] | None = None


NUMBERS = Run._fields[: Run._fields.index("stopped_by")]
LABELS = ("stopped_by", "fitness_of")  # stored after the numbers, as places in the block's list of labels
_TEXTS = ("output", "measures", "front")


class Block(NamedTuple):
    """The runs of a segment. The driver stores it without looking inside, and it never changes."""

    instance: int
    algorithm: int
    first: int
    size: int
    facts: str  # JSON: the labels, the node, the processor, and the decoders and objectives that a function used
    numbers: bytes
    texts: bytes | None
    curves: bytes | None
    traces: bytes | None
    balances: bytes


class Failure(NamedTuple):
    instance: int
    algorithm: int
    replication: int
    attempts: int
    cause: str
    traceback: str | None = None
    output: str | None = None


def pack_block(instance: int, algorithm: int, first: int, runs: Sequence[Run], facts: Mapping[str, Any]) -> Block:
    labels = list(dict.fromkeys(getattr(run, name) for name in LABELS for run in runs))
    rows = [(*run[: len(NUMBERS)], labels.index(run.stopped_by), labels.index(run.fitness_of)) for run in runs]
    texts = [{name: text for name in _TEXTS if (text := getattr(run, name))} for run in runs]
    curves = [np.array(run.curve or (), "<f8").reshape(-1, 4) for run in runs]
    traces = [run.trace for run in runs]
    return Block(
        instance=instance,
        algorithm=algorithm,
        first=first,
        size=len(runs),
        facts=json.dumps({"labels": labels, **facts}),
        numbers=zlib.compress(_by_bytes(np.array(rows, "<f8"))),
        texts=zlib.compress(json.dumps(texts).encode()) if any(texts) else None,
        curves=_pack_each(curves) if any(map(len, curves)) else None,
        traces=zlib.compress(json.dumps(traces).encode()) if any(traces) else None,
        balances=_pack_each([np.frombuffer(run.balance or b"", "<u2")[:, None] for run in runs]),
    )


def _by_bytes(table: NDArray[Any]) -> bytes:
    """The first byte of every row, then the second, and so on. Bytes that are alike come together, and compress."""
    return np.ascontiguousarray(table).view(np.uint8).T.tobytes()


def _from_bytes(content: bytes, kind: str, columns: int) -> NDArray[Any]:
    width = columns * np.dtype(kind).itemsize
    return np.frombuffer(content, np.uint8).reshape(width, len(content) // width).T.copy().view(kind)


def _pack_each(tables: list[NDArray[Any]]) -> bytes:
    """Their number, the rows of each, and then all their rows."""
    counts = np.array([len(tables), *map(len, tables)], "<u4")
    return zlib.compress(counts.tobytes() + _by_bytes(np.concatenate(tables)))


def _unpack_each(blob: bytes, kind: str, columns: int) -> list[NDArray[Any]]:
    content = zlib.decompress(blob)
    counts = np.frombuffer(content, "<u4", int.from_bytes(content[:4], "little"), 4)
    rows, ends = _from_bytes(content[4 + counts.nbytes :], kind, columns), np.cumsum(counts).tolist()
    return [rows[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def unpack_numbers(blob: bytes) -> NDArray[np.float64]:
    """A row for each run, with its NUMBERS and its LABELS."""
    return _from_bytes(zlib.decompress(blob), "<f8", len(NUMBERS) + len(LABELS))


def unpack_curves(blob: bytes) -> list[NDArray[np.float64]]:
    return _unpack_each(blob, "<f8", 4)


def unpack_balances(blob: bytes) -> list[bytes]:
    return [codes.tobytes() for codes in _unpack_each(blob, "<u2", 1)]


def unpack_json(blob: bytes) -> list[Any]:
    """The texts or the traces."""
    return list(json.loads(zlib.decompress(blob)))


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
