"""What a beam favours. No one style suits every line, so the engine varies the one that has done best."""

from dataclasses import dataclass, fields, replace
from random import Random

from alb_ext.solvers.schedules import tuning


@dataclass(frozen=True)
class Style:
    from_back: bool
    long_task_bonus: float
    follower_bonus: float
    waste_price: float
    samples: float

    @classmethod
    def drawn(cls, random: Random) -> "Style":
        return cls(
            from_back=random.random() < 0.5,
            long_task_bonus=tuning.LONG_TASK_BONUS * random.random(),
            follower_bonus=tuning.FOLLOWER_BONUS * random.random() * random.random(),
            waste_price=one_of(tuning.WASTE_PRICES, random),
            samples=one_of(tuning.SAMPLES, random),
        )

    def varied(self, random: Random) -> "Style":
        """Each number is multiplied or divided by up to two."""
        changes = {}
        for name in (each.name for each in fields(self)[1:]):
            factor = 1 + random.random()
            changes[name] = getattr(self, name) * (factor if random.random() < 0.5 else 1 / factor)
        changes["samples"] = min(max(changes["samples"], min(tuning.SAMPLES)), max(tuning.SAMPLES))
        return replace(self, **changes)


def one_of(values: tuple[int, ...], random: Random) -> int:
    return values[int(random.random() * len(values))]
