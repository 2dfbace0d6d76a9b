"""The values that steer the searches of the simple problem. None of them bears on whether a proof holds."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False, repr=False)
class RepackingTuning:
    """The settings for saving a station by moving tasks between the others."""

    # For each try at placing a loose task: stations that drift, and tasks that try to trade. More of either change
    # the line more between tries, and leave fewer tries.
    drifts: int = 15
    trades: int = 20
    trade_places: int = 10  # stations that a trade looks at
    # The first temperature, in squares of the mean task time. Hotter leaves the start further behind.
    heat: float = 0.024
    cooling_turns: int = 60  # for each task, after which it heats up again
    weight_step: float = 0.001  # in cycles. Larger gives up on a placement sooner
    work_between_meetings: int = 100_000_000  # of threads. More lets one run on longer after another has won


@dataclass(frozen=True, eq=False, repr=False)
class CoveringTuning:
    """The settings of the LP bound that knows precedence."""

    # The longest line, and the work for each task. More of either delays the search, for a bound that may be no better.
    most_tasks: int = 3000
    work_a_task: int = 150_000
    # Steps between searches for new loads grow by the first, up to the second. Few suit the start, when loads abound.
    more_steps: int = 10
    most_steps: int = 200
    boldness: float = 3  # larger moves the loads' amounts faster, and the prices more slowly
    slack: float = 0.02  # an unused load stays if it is this near to a station's worth. More makes steps slower
    gap: float = 0.01  # in stations, between the bound and the LP's optimum, at which it ends
    pricing_steps: int = 30_000_000  # a line whose loads take more than this is given up
    round_work: int = 100_000  # charged for what a round does in NumPy


@dataclass(frozen=True, eq=False, repr=False)
class SmoothingTuning:
    """The settings for evening out the loads."""

    moves_a_second: int = 12_000_000  # turns a request in seconds into work, so that the result repeats
    heats: tuple[float, ...] = (0.3, 0.1, 1.0, 0.03)  # of the runs, in turn. Hotter forgets more of the start
    lone_heat: float = 0.05  # where there is work for only one run
    # A brief smoothing ends after this many runs without a gain. A tight line has few balances, and needs fewer.
    patience: int = 4
    patience_if_tight: int = 2


SMOOTHING = SmoothingTuning()


@dataclass(frozen=True, eq=False, repr=False)
class Tuning:
    # Tasks that are cut into stations for the first balances of a range. More give more counts one of their own.
    first_cut_tasks: int = 500_000
    """For the rounds of a search, and how they share its work."""

    # Tasks. A longer line that is stations away from its bound will hardly be proven, so finding gets the work.
    long_line: int = 300

    # The branch and bound's work in its first round. More settles easy lines in one round, and delays the beams.
    first_branch_work: int = 200_000
    # Far from the bound, it gets one part in this many. More parts leave more for finding, and less for a late proof.
    far_branch_divisor: int = 16
    # Thirds of a round's work for its three searches, nearest to a proof first. Even shares hedge; uneven ones commit.
    even_shares: tuple[int, ...] = (2, 2, 2)
    leading_shares: tuple[int, ...] = (4, 1, 1)
    two_thread_shares: tuple[int, ...] = (4, 4, 1)
    # Rounds of even shares. More gives a surer choice of the leader, and a slower proof.
    even_rounds: int = 3
    # From this round on, beams have had their chance on a short line. The branch and bound then gets several turns to
    # a round, and commits to its leader. Earlier proves hard lines sooner, and delays the finds that beams make late.
    late_round: int = 7
    late_turns: int = 8
    late_shares: tuple[int, ...] = (10, 1, 1)
    # Tasks to a station below which tasks count as long. The branch and bound then ranks by long tasks first, and not
    # by fewest tasks, and covering and repacking take part.
    few_tasks_a_station: int = 3

    # Rankings tried in the first round by `auto`, and by `exact`. More find a better start, later.
    first_beams: int = 6
    first_beams_of_exact: int = 4
    # Further rounds in which `exact` has narrow beams, for its first incumbent. More delay the proofs.
    beam_rounds_of_exact: int = 3
    # Steps of enumeration for one state. With a target to prune by, more states do better than more steps.
    loose_steps: int = 1000
    tight_steps: int = 250
    # The same in the first round, and for a whole line. Fewer give the first balance sooner, and a worse one.
    first_steps: int = 300
    first_steps_a_line: int = 300_000
    # Rankings that stay in the race. More guard against bad luck, and narrow each beam.
    fewest_rankings: int = 2
    fewest_rankings_on_short_lines: int = 4
    # The round after which a search that is far from its bound keeps one ranking alone.
    last_shared_round: int = 4
    widest_beam: int = 1 << 22  # bounds the memory of one layer
    memory_parts: int = 4  # one for each of the three branch and bounds, and one for the beams

    # The LP is solved on lines of up to this many tasks, or with this share of tasks over a quarter of the cycle.
    # Elsewhere it is slow, and adds nothing to the total time.
    lp_tasks: int = 120
    lp_long_share: float = 0.4
    # The round of the LP that knows precedence. Earlier delays the lines that would be settled without it.
    covering_round: int = 2
    covering: CoveringTuning = CoveringTuning()
    # The work charged for heads and tails: a fixed part, and the square of the tasks up to a cap.
    bound_work: int = 100_000
    bound_work_tasks: int = 3000

    # Windows start after this round. Earlier, the beams still gain more.
    last_round_without_windows: int = 2
    widest_window_beam: int = 128  # wider improves a window more, and visits fewer
    # Tasks in a window. Larger ones can save a station outright; smaller ones are quicker.
    window_tasks: tuple[int, int] = (60, 300)
    window_steps: int = 1000  # as loose_steps

    # Repacking starts with the windows, and has this many times the beams' work. Less helps where beams do better.
    repacking_share: int = 12
    repacking: RepackingTuning = RepackingTuning()

    # Searches at other cycle times that are kept to resume. More repeat less work, and each has less memory.
    kept_searches: int = 4
    # Annealing an incumbent into a shorter cycle: its first moves, and its heat in mean task times.
    squeeze_moves: int = 8000
    squeeze_heat: float = 0.3
    squeeze_work_a_task: int = 3000  # at first, where tasks are long and repacking does that job


TUNING = Tuning()
