"""The values that steer the general searches. None of them bears on whether a proof holds."""

import math
from dataclasses import dataclass, replace


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """One cooling. Costs are in operators, and idle time and overload in cycles."""

    # The temperature falls from the first to the last. Hotter forgets more of the start, and needs more moves.
    heat: float
    last_heat: float
    # The price of a cycle of overload rises from the first to the last. Lower passes through more broken lines.
    overload_price: float = math.inf
    last_overload_price: float = math.inf
    operator_price: float = 1
    # The reward for idle time i is square x i^2 + linear x i. The nearer their sum is to 1, the cheaper
    # is a new station.
    square: float = 0.85
    linear: float = 0.1
    move_price: float = 0
    excess_price: float = 0  # for each operator above the target
    shared_price: float = 0  # for each operator beyond the first at a station
    even_price: float = 0  # for the square of each operator's load
    polishes: bool = False  # whether more stations, and then even loads, make a line better
    focuses: bool = False  # on the stations near a broken one. It mends a few faults sooner, and stirs the rest less
    spare_slots: float = 0.15  # empty ones, as a share of the stations. More let stations open, and waste proposals


# Fewer operators, through feasible lines alone. This scales to any length.
REDUCE = Recipe(heat=0.06, last_heat=0.003)
# The same for a long line, which has fewer moves for each task, and so spends them colder.
REDUCE_LONG = Recipe(heat=0.03, last_heat=0.0012, square=0.72, linear=0.23)
# The same, through overloaded lines too, which crosses more barriers on a short line.
REDUCE_SOFTLY = Recipe(heat=0.06, last_heat=0.005, overload_price=1.5, last_overload_price=3)
# From a broken line to a feasible one, at whatever count.
REPAIR = Recipe(
    heat=0.01,
    last_heat=0.002,
    overload_price=1,
    last_overload_price=4,
    operator_price=0,
    square=0,
    linear=0,
    spare_slots=0.5,
    focuses=True,
)
# The same for every other round: hotter, for a line that the cold one leaves stuck.
REPAIR_HOT = replace(REPAIR, heat=0.05, last_heat=0.005)
# From overloaded stations to feasible ones, with no more of them.
SQUEEZE = Recipe(
    heat=0.03,
    last_heat=0.003,
    overload_price=1,
    last_overload_price=1,
    operator_price=0,
    square=0,
    linear=0,
    excess_price=1,
    spare_slots=0,
)
# Fewer moves, at a given count.
KEEP = Recipe(
    heat=0.04,
    last_heat=0.004,
    overload_price=0.3,
    last_overload_price=6,
    operator_price=0.2,
    square=0.17,
    linear=0.02,
    move_price=0.02,
    excess_price=0.5,
    spare_slots=0.1,
)
# The same with a higher price on overload, and with none allowed: a tight line seldom finds its way back from one.
KEEP_FIRMLY = replace(KEEP, heat=0.03, last_heat=0.006, overload_price=2, last_overload_price=20, move_price=0.03)
KEEP_STRICTLY = replace(KEEP, heat=0.02, overload_price=math.inf, last_overload_price=math.inf, excess_price=5)
# More stations, at a given count and moves.
SPLIT = replace(REDUCE, last_heat=0.01, shared_price=0.08, polishes=True, spare_slots=0.5)
# Even loads, at those.
EVEN = Recipe(
    heat=0.02,
    last_heat=0.00002,
    overload_price=2,
    last_overload_price=2,
    square=0,
    linear=0,
    excess_price=0.3,
    shared_price=0.1,
    even_price=1,
    polishes=True,
    spare_slots=0,
)


@dataclass(frozen=True)
class Tuning:
    # Nodes. Beyond this a proof by search is out of reach, and one long cooling beats several short ones.
    long_line: int = 300
    # Work for each node in the first round. More settles easy lines in one round, and delays the first improvement.
    first_work: int = 20_000
    # Each round has this many times the work of the last. Slower growth gives more restarts, and shorter coolings.
    growth: int = 2
    long_growth: int = 4
    # A long line's cooling takes all that is left, once that is no more than this many times its own work.
    stretch: int = 12
    # Steps of enumeration for one state. More find fuller stations, and leave less for the width.
    first_steps: int = 200
    beam_steps: int = 600
    tight_steps: int = 10_000
    branch_steps: int = 100_000  # raised when a state needs more
    # The efficiency above which stations must be filled almost exactly, which beams do better than annealing.
    tight_efficiency: float = 0.995
    # Of the beam that cuts the rows' own order into stations. Wider misses fewer allowed stations, and starts later.
    chain_width: int = 3
    # Nodes up to which bit matrices of followers are built, for Jackson's rule, tails and the simple solver.
    matrix_nodes: int = 3000
    # Nodes up to which the LP over whole loads is tried. Its basis is dense, so its cost grows with the square.
    lp_nodes: int = 160
    # An amount is packed on its own, for a bound, if it needs at least this share of what the scarcest needs.
    scarce_share: float = 0.85
    # Of the time or work of a rebalancing: by when the count must be settled, and then the moves.
    count_share: float = 0.5
    moves_share: float = 0.8
    # Rounds for a row of a trade-off table that is not the answer, and for one question about a set of clashing rules.
    row_rounds: int = 5
    clash_rounds: int = 7
    # Rows of the table of moves. Each is a search of its own.
    most_move_rows: int = 8
    # How far past its limit a solve may go to make a conflict small: in seconds, or in work.
    conflict_seconds: float = 0.3
    conflict_work: int = 500_000_000
    # With more restrictions than this, a conflict is first looked for near the likeliest fault, in parts of this size.
    few_restrictions: int = 60
    first_neighbourhood: int = 8
    # Where every task counts in a conflict, more arcs than this are kept or left out as one.
    most_single_arcs: int = 40


TUNING = Tuning()
