"""The values that steer the engine for schedules. None bears on whether a claim is true."""

from dataclasses import dataclass, replace

# Beams
WIDEST = 1 << 22
SAMPLES = (12, 24, 60)  # schedules for each state; a beam draws one of these
WASTE_PRICES = (15, 50, 100, 200)  # the most that waiting and set-ups count against a task, beside its weight; likewise
NOISES = (1.5, 4, 10, 30)  # the most that chance adds to a task's appeal, as a share of its weight; likewise
LONG_TASK_BONUS = 0.5  # the most that a task of a whole cycle weighs above its time, as a share of it
FOLLOWER_BONUS = 4.0  # likewise for one that every other task follows
STATION_PRICE = 0.6  # the most that a station costs in cycles, where their number is limited
URGENCY = 2.0  # the most that a task which is due at once weighs above its time
PRICED_BEAMS = 0.5  # the share of beams that weigh tasks by their prices, once there are any, and not by their times
FRESH_PARAMETERS = 0.25  # the share of beams whose parameters are drawn afresh
USUAL_PARAMETERS = 0.35  # the share that have the usual ones. The others vary the best so far
USUAL_FOLLOWER_BONUSES = (0.1, 0.3, 1)  # of which those draw one. A wide beam needs less guidance than a narrow one
WIDTH_TO_TRADE = 32  # a beam that is n x n times as wide may be n times narrower, with n times the samples
TRIAL_EFFORTS = range(4, 7)  # at these efforts a short line gets more beams, and narrower, to try parameters
TRIALS = 4  # times as many
EFFORT_FOR_FAMILIES = 4  # from it on, further beams keep each station to one family of tasks. They load SciPy
MOST_STATIONS_A_FAMILY = 8  # on average. With more, what is left of each family tells a beam little
FAMILY_WIDTH = 8  # of those beams
FAMILY_SAMPLES = 4  # that they draw for each state, for each unit of an ordinary beam's width
FAMILY_NOISE = 100  # so much that their samples are all but random
TASKS_A_STATE = 150  # a beam over more tasks than this is narrower in proportion, for the same effort
EFFORT_FOR_A_LAST_BEAM = 4  # from it on, a long line may get one beam with
LAST_BEAM_SHARE = 0.9  # this share of what is left of its limits,
MOST_WIDENING = 40  # if that is at most so many times as wide as the round's own
LAST_STATION_PRICE = 0.03  # of that beam, in cycles. No time is left after it for saving stations
MOST_TASKS_FOR_A_FIRST_BEAM = 1500
LAST_EFFORT_FOR_A_START = 3  # up to it, `exact` looks for a balance with beams too

# Local search
WINDOW_TASKS = (15, 70)  # the least and the most
LONGEST_WINDOW = 300  # on a long line, windows reach a third of it, up to so many tasks
WINDOW_WIDTHS = (2, 4, 8)
WINDOWS_AT_IDLE_TIME = 0.8  # the share of windows that are placed by idle time; the others lie anywhere
WINDOW_SHARE = 0.25  # the work that windows get, beside that of the beams
ANNEALING_SHARE = 1.0  # likewise
SHARE_WITH_WAITING = 1.5  # on a short line with several operators at a station, whose waiting the beams judge poorly
SHARE_AFTER_SUCCESS, SHARE_AFTER_FAILURE = 4, 0.4  # factors on a long line's share, after each run
ANNEALING_SHARE_RANGE = (0.1, 8.0)  # within which that stays
FIRST_ANNEALING_WORK = 5000  # for each task; a shorter run only undoes what the beams did
LONG_LINE = 300  # tasks
TIGHT_EFFICIENCY = 0.95  # above it a task can hardly move without an overload, so a short line is squeezed too

# Proofs
EXACT_WORK = 100_000  # for the exact search at the least effort
FEW_TASKS, MANY_TASKS_A_STATION = 60, 7  # past both, a station has too many schedules for the exact search to end,
CROWDED_EXACT_PART = 8  # and so it gets only this part of its work
EFFORT_FROM_BOTH_ENDS = 7  # beyond it, the exact search starts only from the end at which it got further
MOST_EXACT_TASKS = 400
BOUND_WORK = 0.2  # millions of steps for the simple solver's bounds, at the least effort
BOUND_SHARE = 0.05  # and of all the work so far, where there is only one cycle time
EFFORT_FOR_PRICES = 4  # easy lines are settled before it, and never load SciPy's optimisers
REBATES = 1000  # the finest step of the rebate on return set-ups, as a part of the cycle
MOST_LP_TASKS = 160  # its basis is dense, so its cost grows with the square
MOST_LISTING_WORK = 30_000_000  # for the LP's loads. Where they are more, stations hold many tasks, and it gains little
LOADS_A_ROUND = 30  # that join the LP. More need fewer rounds, and slow each pivot


@dataclass(frozen=True, kw_only=True)
class AnnealingSchedule:
    """One annealing run. Costs are in operators, and times in cycles."""

    # The temperature falls from the first to the last. Hotter forgets more of the start, and needs more work.
    heat: float
    last_heat: float
    # An operator with idle time i costs operator_price - square x i^2 - linear x i.
    operator_price: float = 0
    square: float = 0
    linear: float = 0
    excess_price: float = 0  # for each operator above the target
    # Of a cycle of overload. Lower passes through more broken lines.
    overload_price: float
    # Higher prices on these leave more room for work, and pack the tasks worse.
    setup_price: float
    waiting_price: float
    spare_slots: float = 0.08  # empty ones, as a share of the stations. More let stations open, and waste proposals


# Fewer operators, by gathering the idle time. The line stays all but valid, so this scales to any length.
GATHER = AnnealingSchedule(
    heat=0.02,
    last_heat=0.005,
    operator_price=1,
    square=0.72,
    linear=0.23,
    overload_price=100,
    setup_price=0.4,
    waiting_price=0.12,
    spare_slots=0.25,
)
GATHER_LONG = replace(GATHER, heat=0.03, last_heat=0.002, spare_slots=0.08)
# From overloaded operators to a valid line, with no more of them. Each run draws one of these; the later ones suit
# lines that have no time to spare for set-ups.
_SQUEEZE = AnnealingSchedule(
    heat=0.02, last_heat=0.002, excess_price=1, overload_price=1, setup_price=0.3, waiting_price=0.05, spare_slots=0.25
)
SQUEEZES = (
    _SQUEEZE,
    replace(_SQUEEZE, heat=0.012, last_heat=0.004, setup_price=1),
    replace(_SQUEEZE, heat=0.04, last_heat=0.002, setup_price=3),
)
LEAST_OVERLOAD = 0.005  # what any overload counts as, besides itself, so that a slight one is worth mending
CLASH = 0.2  # the overload that a task counts as, if it breaks a rule on its station's contents
# Of 100 changes: those that shift a whole station, those that stay within one, and of the moves, those that swap.
SHIFTS, INNER_MOVES, SWAPS = 12, 10, 70
