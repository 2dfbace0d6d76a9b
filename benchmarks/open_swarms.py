"""What it costs to replace an operator, or to use a Decoder, beside the built-in methods. One thread."""

from functools import partial

import numpy as np
from common import header, race, row, run_parts

import alb_ext

EVALUATIONS, BATCH = 60_060, 60


class OwnFeeding(alb_ext.FishSchool):
    def feed(self):
        largest = np.abs(self.gains).max() or 1
        self.weights = np.clip(self.weights + self.gains / largest, 1, self.weight_scale)


class OwnInstinct(alb_ext.FishSchool):
    def instinctive_move(self):
        if total := self.gains.sum():
            self.positions += self.gains @ self.displacements / total


class OwnVolition(alb_ext.FishSchool):
    def volitive_move(self):
        offsets = self.positions - self.barycentre
        lengths = np.maximum(np.sqrt(np.einsum("ij,ij->i", offsets, offsets)), 1e-4)
        step = -self.volitive_step if self.has_grown else self.volitive_step
        self.positions += offsets * self.random.random(offsets.shape) * (step / lengths)[:, None]


def solving(line, method, seed, **parameters):
    return alb_ext.solve(line, method, seed=seed, evaluations=EVALUATIONS, **parameters).fitness


def decoding(line, batches, _, **choices):
    decoder = alb_ext.Decoder(line, direction="both", **choices)
    for at in range(EVALUATIONS // BATCH):
        decoder.evaluate(batches[at % len(batches)])
    return 0


def operators(_):
    line = alb_ext.generate(100, seed=1)
    methods = {
        "`fss` itself": "fss",
        "A derived class, with nothing replaced": alb_ext.FishSchool,
        "With its feeding in NumPy": OwnFeeding,
        "With its instinctive move in NumPy": OwnInstinct,
        "With its volitive move in NumPy": OwnVolition,
    }
    found = race({name: partial(solving, line, method) for name, method in methods.items()}, 15)
    header("Algorithm", "Milliseconds", "Times as long as `fss`")
    for name, (seconds, _) in found.items():
        row(name, f"{1000 * seconds:.1f}", f"{seconds / found['`fss` itself'][0]:.2f}")


def decoders(_):
    header("Decoder", "Times as long as built in, at 100 tasks", "At 1,000 tasks")
    for decoder in ("sequence", "priority"):
        ratios = []
        for tasks, repeats in ((100, 9), (1000, 1)):
            line, batches = alb_ext.generate(tasks, seed=1), np.random.default_rng(0).random((8, BATCH, tasks))
            runners = {
                "built in": partial(solving, line, "random", decoder=decoder),
                "from Python": partial(decoding, line, batches, decoder=decoder),
            }
            (built_in, _), (from_python, _) = race(runners, repeats).values()
            ratios.append(f"{from_python / built_in:.2f}")
        row(f"`{decoder}`", *ratios)


if __name__ == "__main__":
    run_parts(__doc__, {"operators": operators, "decoders": decoders})
