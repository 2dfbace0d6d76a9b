"""The stored tables as data frames, with names in place of ids. They hold today's design alone."""

import json
import sqlite3
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from alb_ray import records
from alb_ray.records import LABELS, NUMBERS
from alb_ray.store import schema
from alb_ray.store.pieces import Piece, pieces
from alb_ray.store.plans import PLANNED_ROWS
from alb_ray.store.reader import PLANNED_FAILURES

OWN_MEASURE = "own_"  # before the name of a function's own measure
_KEY = ["instance", "algorithm", "replication"]
_WHOLE = ("seed", "stations", "operators", "iuc", "iterations", "evaluations", "found_at")
_ORDER = (
    "seed stations cycle_time smoothness fitness efficiency iuc iterations evaluations found_at lower_bound seconds "
    "operators stopped_by hypervolume front"
)


class StoredCurve(NamedTuple):
    replication: int
    steps: np.ndarray  # rows of iteration, fitness, evaluation and value
    iterations: float  # NaN for a function that is not just one search
    evaluations: float
    objective: str


class Frames:
    """One view of a study's file."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection
        self._ids = {kind: dict(connection.execute(PLANNED_ROWS.format("name, id", kind))) for kind in _KEY[:2]}
        self._names = {kind: {key: name for name, key in ids.items()} for kind, ids in self._ids.items()}
        self._facts = cache(json.loads)  # most blocks have the same
        # These three are filled by `runs`.
        self._used: dict[int, dict[str, set[str]]] = {}
        self._own_bounds: dict[int, float] = {}
        self._printed: list[tuple[str, str, int, str]] = []

    def instances(self) -> pd.DataFrame:
        columns = "name AS instance, label, problem, task_count AS tasks, cycle_time, stations, file, published_f"
        frame = pd.read_sql(
            PLANNED_ROWS.format(f"{columns}, graph, order_strength, line_key", "instance"), self._connection
        )
        cycle_times = [float(Fraction(text)) if isinstance(text, str) else np.nan for text in frame["cycle_time"]]
        return frame.assign(published_f=frame["published_f"].map(json.loads), cycle_time=cycle_times)

    def algorithms(self) -> pd.DataFrame:
        """After `runs`. `used` has the decoders and objectives that a function's runs have used."""
        columns = "place AS id, name AS algorithm, method, version, settings, grid, factors, is_checked, unfair"
        frame = pd.read_sql(PLANNED_ROWS.format(columns, "algorithm"), self._connection)
        used = [self._used.get(self._ids["algorithm"][name], {}) for name in frame["algorithm"]]
        return frame.assign(
            settings=frame["settings"].map(json.loads),
            factors=frame["factors"].map(json.loads),
            is_checked=frame["is_checked"].astype(bool),
            used=pd.Series([{name: " and ".join(sorted(values)) for name, values in own.items()} for own in used]),
        )

    def _key(self, piece: Piece) -> tuple[str, str, int]:
        return self._names["instance"][piece.instance], self._names["algorithm"][piece.algorithm], piece.first

    def runs(self) -> pd.DataFrame:
        """Sorted by instance, algorithm and replication. It is filled in place, a block at a time."""
        stored = sorted(pieces(self._connection), key=self._key)
        sizes = np.array([piece.size for piece in stored], int)
        starts = np.cumsum(sizes) - sizes
        numbers, codes = np.empty((len(NUMBERS), sizes.sum())), np.empty((len(LABELS), sizes.sum()), np.int16)
        labels: dict[str | None, int] = {None: -1}
        texts: dict[int, dict[str, Any]] = {}
        all_facts = []
        for piece, start in zip(stored, starts.tolist(), strict=True):
            text, blob, packed_texts = piece.read(self._connection, "facts, numbers, texts")
            all_facts.append(facts := self._facts(text))
            own, rows = piece.of(records.unpack_numbers(blob)).T, slice(start, start + piece.size)
            numbers[:, rows] = own[: len(NUMBERS)]
            places = np.array([labels.setdefault(label, len(labels) - 1) for label in facts["labels"]])
            codes[:, rows] = places[own[len(NUMBERS) :].astype(int)]
            self._note(piece, facts, own[NUMBERS.index("lower_bound")])
            if packed_texts:
                texts.update(enumerate(piece.of(records.unpack_json(packed_texts)), start))
        keys = [self._key(piece) for piece in stored]
        columns: dict[str, Any] = {
            kind: pd.Series([key[at] for key in keys], dtype=str).array.repeat(sizes)
            for at, kind in enumerate(_KEY[:2])
        }
        columns["replication"] = np.arange(sizes.sum()) + np.repeat([key[2] for key in keys] - starts, sizes).astype(
            int
        )
        measures = {name: _as_whole(row) if name in _WHOLE else row for name, row in zip(NUMBERS, numbers, strict=True)}
        for name, row in zip(LABELS, codes, strict=True):
            measures[name] = _sorted_categories(pd.Categorical.from_codes(row, pd.Index(list(labels)[1:], dtype=str)))
        if fronts := {row: own["front"] for row, own in texts.items() if "front" in own}:
            measures["front"] = pd.Series(fronts, dtype=object).reindex(range(sizes.sum())).to_numpy()
        else:
            del measures["hypervolume"]
        columns |= {name: measures[name] for name in _ORDER.split() if name in measures}
        own_measures = pd.DataFrame.from_dict(
            {row: own["measures"] for row, own in texts.items() if "measures" in own}, "index"
        )
        for measure, values in own_measures.reindex(range(sizes.sum())).items():
            columns[f"{OWN_MEASURE}{measure}"] = values.to_numpy(float)
        columns["fitness_of"] = measures["fitness_of"]
        for name in ("node", "processor"):
            columns[name] = pd.Categorical([facts.get(name) for facts in all_facts]).repeat(sizes)
        self._printed = [
            (*(columns[key][row] for key in _KEY), own["output"]) for row, own in texts.items() if "output" in own
        ]
        return pd.DataFrame(columns, copy=False)

    def _note(self, piece: Piece, facts: dict[str, Any], bounds: np.ndarray) -> None:
        for name, values in facts.get("used", {}).items():
            self._used.setdefault(piece.algorithm, {}).setdefault(name, set()).update(values.split(" and "))
        if not facts.get("has_doubtful_bounds"):
            self._own_bounds[piece.instance] = np.fmax.reduce(
                bounds, initial=self._own_bounds.get(piece.instance, np.nan)
            )

    def bounds(self) -> pd.DataFrame:
        """After `runs`. For each instance: its validation's balance, alb's best bound, and the published values."""
        validated, unknown = {}, (np.nan, np.nan, None)
        for piece in pieces(self._connection, "algorithm <= 0"):
            facts, blob, texts = piece.read(self._connection, "facts, numbers, texts")
            run = dict(zip(NUMBERS, records.unpack_numbers(blob)[0], strict=False))
            self._note(piece, self._facts(facts), np.array([run["lower_bound"]]))
            front = texts and records.unpack_json(texts)[0].get("front")
            validated[piece.instance] = run["operators"], run["cycle_time"], front
        rows = [
            (
                name,
                *validated.get(key, unknown),
                self._own_bounds.get(key, np.nan),
                *(json.loads(known or "[]") or unknown),
            )
            for key, name, known in self._connection.execute(PLANNED_ROWS.format("id, name, known", "instance"))
        ]
        columns = ["instance", "operators", "cycle_time", "front", "lower_bound", "lower", "upper", "credit"]
        return pd.DataFrame(rows, columns=columns).astype({"lower": float, "upper": float})

    def failures(self) -> pd.DataFrame:
        frame = pd.read_sql(f"SELECT failures.* FROM {PLANNED_FAILURES}", self._connection)
        for kind, names in self._names.items():
            frame[kind] = pd.Series([names.get(key, "validation") for key in frame[kind]], dtype=str)
        return frame.sort_values(_KEY, ignore_index=True)

    def output(self) -> pd.DataFrame:
        """After `runs`. What the functions printed."""
        failed = self.failures()[[*_KEY, "output"]].dropna().itertuples(index=False, name=None)
        return pd.DataFrame([*self._printed, *failed], columns=[*_KEY, "output"]).sort_values(_KEY, ignore_index=True)

    def _of_cell(self, instance: str, algorithm: str, last: float = np.inf) -> Iterator[Piece]:
        keys = self._ids["instance"].get(instance), self._ids["algorithm"].get(algorithm)
        return pieces(self._connection, "instance = ? AND algorithm = ? AND first <= ?", *keys, last)

    def values(self, instance: str, algorithm: str, column: str) -> np.ndarray:
        """One number of each run of a cell, or one of a function's own measures."""
        values: list[float] = []
        for piece in self._of_cell(instance, algorithm):
            numbers, texts = piece.read(self._connection, "numbers, texts")
            if column in NUMBERS:
                values.extend(piece.of(records.unpack_numbers(numbers))[:, NUMBERS.index(column)])
            else:
                own = piece.of(records.unpack_json(texts)) if texts else [{}] * piece.size
                values += [run.get("measures", {}).get(column.removeprefix(OWN_MEASURE), np.nan) for run in own]
        return np.array(values, float)

    def curves(self, instance: str, algorithm: str, last: int = records.CURVES_KEPT) -> Iterator[StoredCurve]:
        """The curves of the replications up to `last`."""
        for piece in self._of_cell(instance, algorithm, last):
            text, numbers, curves = piece.read(self._connection, "facts, numbers, curves")
            if curves is None:
                continue
            facts, rows = self._facts(text), piece.of(records.unpack_numbers(numbers))
            spent = rows[:, [NUMBERS.index("iterations"), NUMBERS.index("evaluations"), -1]].tolist()
            for number, steps, (iterations, evaluations, fitness_of) in zip(
                range(piece.first, last + 1), piece.of(records.unpack_curves(curves)), spent, strict=False
            ):
                if len(steps):
                    objective = facts.get("objective") or facts["labels"][int(fitness_of)]
                    yield StoredCurve(number, steps, iterations, evaluations, objective)

    def traces(self, instance: str, algorithm: str) -> Iterator[dict[str, float]]:
        """The rows of all its traced runs."""
        for piece in self._of_cell(instance, algorithm, records.TRACES_KEPT):
            if blob := piece.read(self._connection, "traces")[0]:
                for trace in piece.of(records.unpack_json(blob)):
                    yield from trace or ()

    def balance(self, instance: str, algorithm: str, replication: int) -> bytes:
        """Empty, if there is none."""
        for piece in self._of_cell(instance, algorithm, replication):
            if replication < piece.first + piece.size:
                return bytes(
                    piece.of(records.unpack_balances(piece.read(self._connection, "balances")[0]))[
                        replication - piece.first
                    ]
                )
        return b""

    def record(self, instance: str) -> dict[str, Any] | None:
        """None for one that is known only from another program's runs."""
        row = self._connection.execute("SELECT record FROM instances WHERE name = ?", [instance]).fetchone()
        return row and json.loads(row[0])

    def meta(self, key: str) -> Any:
        return schema.meta(self._connection, key)

    def files(self) -> Iterator[tuple[str, bytes]]:
        return self._connection.execute("SELECT name, content FROM files ORDER BY name")


def _as_whole(row: np.ndarray) -> Any:
    """In the row's own memory."""
    is_missing, whole = np.isnan(row), row.view(np.int64)
    whole[:] = np.where(is_missing, 0, row)
    return pd.arrays.IntegerArray(whole, is_missing) if is_missing.any() else whole


def _sorted_categories(values: Any) -> Any:
    """The values with their categories sorted, so that two frames with the same rows are equal."""
    used = values.categories[np.bincount(values.codes + 1, minlength=len(values.categories) + 1)[1:] > 0]
    return values.set_categories(sorted(used))
