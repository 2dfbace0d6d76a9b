"""What a line costs the combined annealer, for each of its aims. None of it bears on whether a claim is true."""

from dataclasses import dataclass, replace


@dataclass(frozen=True, kw_only=True)
class Prices:
    """Costs are in operators, and times in cycles."""

    # The temperature falls from the first to the last. Hotter forgets more of the start, and needs more work.
    heat: float
    last_heat: float
    # An operator with the load x costs operator + linear x + square x^2.
    operator: float = 0
    linear: float = 0
    square: float = 0
    waiting: float = 0
    overload: float  # of a whole cycle. Lower passes through more broken lines
    clash: float  # for each other rule that a station breaks
    move: float = 0
    station: float = 0
    excess: float = 1  # for each operator or station above the limit
    excess_move: float = 0.1
    spare_slots: float = 0.15  # empty ones, as a share of the stations
    evens_out: bool = False  # the cheapest valid line is wanted, and not the first


# Fewer operators, by gathering the idle time: one who is nearly idle costs little, and so does one more task for one
# who is nearly full. The line stays all but valid, so this scales to any length.
GATHER = Prices(
    heat=0.03, last_heat=0.003, operator=0.05, linear=1.7, square=-0.75, waiting=0.12, overload=30, clash=3, excess=0.05
)
# From overloaded operators to a valid line, with no more of them.
SQUEEZE = Prices(heat=0.02, last_heat=0.002, linear=0.2, waiting=0.05, overload=1, clash=0.3)
SQUEEZES = (SQUEEZE, replace(SQUEEZE, heat=0.008, last_heat=0.001), replace(SQUEEZE, heat=0.06, last_heat=0.004))
# From a line that breaks rules of any kind to a valid one, with as many operators as that takes.
MEND = Prices(heat=0.1, last_heat=0.005, operator=0.02, linear=0.2, overload=1, clash=0.5, spare_slots=0.5)
# Fewer moves. The first keeps the line all but valid, and the others pass through overloads.
KEEPS = (
    Prices(heat=0.05, last_heat=0.008, linear=0.1, overload=30, clash=3, move=0.05, excess_move=0),
    Prices(heat=0.04, last_heat=0.004, linear=0.1, overload=2, clash=0.5, move=0.03, excess_move=0),
    Prices(heat=0.02, last_heat=0.002, linear=0.1, overload=2, clash=0.5, move=0.008, excess_move=0),
)
# Even loads, and of operators who take turns, few at a station.
EVEN = Prices(
    heat=0.004, last_heat=1e-5, square=1, overload=1000, clash=1000, excess=1000, excess_move=1000, evens_out=True
)
