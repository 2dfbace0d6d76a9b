"""What a beam favours. No one choice suits every line, so the engine varies the one that has done best."""

from dataclasses import dataclass, replace
from random import Random
from typing import TypeVar

from alb_ext.solvers.schedules import tuning

Value = TypeVar("Value")
_NUMBERS = ("long_task_bonus", "follower_bonus", "waste_price", "samples", "noise")


@dataclass(frozen=True)
class BeamParameters:
    """`tuning` explains each, with its range."""

    from_back: bool
    long_task_bonus: float
    follower_bonus: float
    waste_price: float
    samples: float
    noise: float
    keeps_to_families: bool = False
    is_last: bool = False  # it takes most of what is left of the limits

    @classmethod
    def usual(cls, *, from_back: bool) -> "BeamParameters":
        """These suit most lines fairly well."""
        return cls(from_back, long_task_bonus=0.01, follower_bonus=1, waste_price=100, samples=24, noise=15)

    @classmethod
    def for_families(cls, samples: int, *, from_back: bool) -> "BeamParameters":
        return replace(
            cls.usual(from_back=from_back), samples=samples, noise=tuning.FAMILY_NOISE, keeps_to_families=True
        )

    @classmethod
    def drawn(cls, random: Random) -> "BeamParameters":
        return cls(
            from_back=random.random() < 0.5,
            long_task_bonus=tuning.LONG_TASK_BONUS * _mostly_small(random),
            follower_bonus=tuning.FOLLOWER_BONUS * _mostly_small(random),
            waste_price=one_of(tuning.WASTE_PRICES, random),
            samples=one_of(tuning.SAMPLES, random),
            noise=one_of(tuning.NOISES, random),
        )

    def varied(self, random: Random) -> "BeamParameters":
        """Each number is multiplied or divided by up to two."""
        changes = {}
        for name in _NUMBERS:
            factor = 1 + random.random()
            changes[name] = getattr(self, name) * (factor if random.random() < 0.5 else 1 / factor)
        changes["samples"] = min(max(changes["samples"], min(tuning.SAMPLES)), max(tuning.SAMPLES))
        return replace(self, **changes)


def _mostly_small(random: Random) -> float:
    """A random number from 0 to 1, which is mostly small. Lines differ a hundredfold in the bonuses that suit them."""
    root = random.random()
    return root * root * root


def one_of(values: tuple[Value, ...], random: Random) -> Value:
    return values[int(random.random() * len(values))]
