"""The values that steer the engine for people. None bears on whether a claim is true."""

from dataclasses import dataclass

MOST_CHAIN_CELLS = 20_000_000  # positions x people; beyond this, a fixed order is not searched by itself
_WIDEST = 1 << 24


@dataclass(frozen=True)
class Effort:
    level: int
    prior: float = 1.0  # 1 ranks by the chance that a random choice of people fits; 0 by the number of choices that do
    price_steps: int = 1  # for each state; more rank it more truly, and leave time for fewer states
    shortlist: int = 3  # states that get prices of their own, for each that is kept
    urgency: float = 3.0  # what it is worth to place a node that is due at once

    @property
    def width(self) -> int:
        return min(1 << self.level, _WIDEST)

    @property
    def candidates(self) -> int:
        return self.shortlist * self.width

    @property
    def steps(self) -> int:
        """The most steps that the search for one person's loads may take."""
        return 200 + 50 * self.width

    @property
    def chain_width(self) -> int:
        return min(256 * self.width, _WIDEST)

    @property
    def chain_price_steps(self) -> int:
        return min(15 * (self.level + 1), 150)
