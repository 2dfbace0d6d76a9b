"""The values that steer the general searches. None of them bears on whether a proof holds."""

import math
from dataclasses import dataclass, replace


@dataclass(frozen=True, kw_only=True)
class AnnealingSchedule:
    """One annealing run. Costs are in operators, and idle time and overload in cycles."""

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
REDUCE = AnnealingSchedule(heat=0.06, last_heat=0.003)
# The same for a long line, which has fewer moves for each task, and so spends them colder.
REDUCE_LONG = AnnealingSchedule(heat=0.03, last_heat=0.0012, square=0.72, linear=0.23)
# The same, through overloaded lines too, which crosses more barriers on a short line.
REDUCE_SOFTLY = AnnealingSchedule(heat=0.06, last_heat=0.005, overload_price=1.5, last_overload_price=3)
# From a broken line to a feasible one, at whatever count.
REPAIR = AnnealingSchedule(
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
SQUEEZE = AnnealingSchedule(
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
KEEP = AnnealingSchedule(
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
EVEN = AnnealingSchedule(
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
class AnnealingTuning:
    """What is the same in every run of the annealer."""

    stages: int = 128  # of the temperature; a power of two. More cool more smoothly, and rate the line more often
    moves_a_batch: int = 64  # between looks at the budget
    # The work of one step. A proposal is a step, and accepting it is another.
    work_a_step: int = 14
    accepted_share: float = 1 / 7  # about how many are accepted, to turn a budget of work into proposals
    focus_reach: int = 6  # slots to each side of a broken one. More mend faults that need distant help, but slower
    # In cycles of overload: what even the smallest overload counts as, so that none is cheap to keep; a value too
    # many, a pair not apart or a place not allowed; and a total that is twice its limit.
    least_overload: float = 0.02
    clash: float = 0.25
    total_weight: float = 0.5
    most_value_counts: int = 500_000_000  # slots x distinct values, at two bytes each; a larger line is not annealed

    @property
    def work_a_move(self) -> int:
        return round(self.work_a_step * (1 + self.accepted_share))


ANNEALING = AnnealingTuning()


@dataclass(frozen=True)
class Tuning:
    # Nodes. Beyond this a proof by search is out of reach, and one long run beats several short ones.
    long_line: int = 300
    # Work for each node in the first round. More settles easy lines in one round, and delays the first improvement.
    first_work: int = 20_000
    # Each round has this many times the work of the last. Slower growth gives more restarts, and shorter runs.
    growth: int = 2
    long_growth: int = 4
    # A long line's annealing takes all that is left, once that is no more than this many times its own work.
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
    # The LP of bin packing is solved for up to so many nodes, or where this share of them is over a quarter full.
    packing_lp_nodes: int = 120
    packing_lp_long_share: float = 0.4
    # A weighting is kept if its total is this share of the best. More weightings prune more, and cost more a state.
    useful_weighting: float = 0.8
    most_weightings: int = 16
    clique_starts: int = 20  # nodes from which a set of tasks that all stay apart is grown
    pricing_steps: int = 2000  # of a quick search for a load to add to the LP; raised when it finds none
    # The most that a node gains in a beam for being due early, in operators. More misses fewer places, and packs worse.
    urgency: float = 0.05
    # What a move weighs against an operator's time, in beams by turn. More keeps more tasks at home, and packs worse.
    move_weights: tuple[float, ...] = (0.1, 0.03, 0.06)
    repair_move_price: float = 0.02  # keeps a first repair of today's line near it
    # The unsettled probes of the search for a short cycle that are kept, to be taken up again.
    kept_searches: int = 2


TUNING = Tuning()
