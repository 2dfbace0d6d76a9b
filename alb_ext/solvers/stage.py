"""One engine's turn at a line: its starts, the question, the ties, and last the evening out of the loads."""

from collections.abc import Iterable
from functools import partial

from alb_ext.base.times import plain
from alb_ext.model.checking import breaches
from alb_ext.model.places import at_fitting_places
from alb_ext.model.plan import Plan, without_empty
from alb_ext.model.problem import Problem
from alb_ext.model.settling import settled
from alb_ext.model.view import LineView
from alb_ext.solvers.claims import best_score
from alb_ext.solvers.engine import Engine
from alb_ext.solvers.engines import COMBINED, SIMPLE, Row
from alb_ext.solvers.ledger import Ledger, Solution
from alb_ext.solvers.parameters import Exact, fixed_bytes
from alb_ext.solvers.questions import Bounds, Questions
from alb_ext.solvers.request import Request
from alb_ext.solvers.session import Session

_SHARE_BEFORE_THE_TABLE = 0.7  # of what is left of the limits, by when the answer's own moves must be settled
_MOST_MOVE_ROWS, _EFFORTS_FOR_A_ROW = 8, 5
_MOST_TIMES_TO_EVEN_OUT = 200_000  # people x tasks; with more, setting the combined engine up would take too long


class Stage:
    def __init__(self, request: Request, parameters: Exact, line: LineView, row: Row, known: Bounds | None) -> None:
        self._request, self._line = request, line
        if row is SIMPLE and line is request.view:
            parameters.check_size(len(line.tasks))
        self.session = Session(request, parameters, fixed_bytes(len(line.tasks)) if row is SIMPLE else 0)
        self.engine = row.engine(line, self.session.clock, self.session.random, parameters.uses_heuristics)
        self.questions = Questions(self.engine, request.problem, request.stations, known)
        self.move_rows: dict[int, Solution] = {}  # for counts above the answer's own
        self.ties_are_stations = bool(line.operator_names) and line.most_operators == 1 and not line.counts_moves
        # At a given cycle time, lone operators are as many as their stations.
        is_implied = not line.works_side_by_side and line.cycle_time is not None
        self._has_ties = line.counts_moves or (self.ties_are_stations and not is_implied)

    def balances_among(self, plans: Iterable[Plan]) -> list[Plan]:
        """Those that keep the rules of this stage's line, settled for it."""
        line, found = self._line, []
        for plan in map(without_empty, plans):
            if not (line.is_rebalancing or all(station.label.isdecimal() for station in plan)):
                plan = at_fitting_places(line, plan)
            if not any(breaches(line, plan := settled(line, plan))):
                found.append(plan)
        return found

    def start_from(self, balances: Iterable[Plan], hint: Plan | None) -> None:
        for plan in balances:
            for solution in self.engine.solutions_of(plan):
                self.questions.ledger.keep(solution)
        if hint is not None:
            self.engine.take_hint(hint)
        self.engine.begin()

    def report_progress(self) -> None:
        if self._request.progress is not None:
            self.questions.ledger.on_change = self._report
            self.session.until_stopped(self._report)

    def _report(self) -> None:
        request, ledger, unit = self._request, self.questions.ledger, self.engine.unit
        if ledger.fewest is not None and request.problem.has_cycle_time:
            self.session.report(ledger.fewest.operators, ledger.operators.proven)
        elif ledger.rows:
            best = best_score(request, {count: row.cycle * unit for count, row in ledger.rows.items()})
            bound = best_score(request, {count: low.proven * unit for count, low in ledger.cycles.items()})
            self.session.report(plain(best), plain(bound))

    # The question

    def pursue(self, share: float) -> None:
        """Works on the question, for this share of what is left of the limits."""
        self.session.stopped_by = "proof"
        with self.session.clock.share(share):
            self.session.until_stopped(self.questions.pursue)

    def answer(self) -> None:
        """Some of the limits is kept for the ties, once there is a balance to break them in."""
        self.pursue(self.engine.pacing.share_before_ties if self._has_ties else 1)
        if self._has_ties and self.questions.best is None and self.session.has_met_a_limit:
            self.pursue(1)

    def best_plan(self) -> Plan | None:
        best = self.questions.best
        return None if best is None else self.engine.plan_of(best)

    # What decides between balances that are as good

    def finish(self) -> Plan | None:
        """The fewest moves or stations, and then even loads."""
        questions = self.questions
        if questions.best is None:
            return None
        questions.ledger.on_change = lambda: None
        self.engine.before_ties(questions.best)
        if self._has_ties:
            self._break_ties()
        assert questions.count is not None
        return self._evened_out(questions.best, min(questions.count, questions.ledger.most_operators))

    def _break_ties(self) -> None:
        session, count = self.session, self.questions.count
        assert count is not None
        has_table = self._line.counts_moves and self._request.problem is Problem.FEWEST_STATIONS
        stop_at_a_limit = session.until_stopped if self._line.counts_moves else session.as_an_extra
        with session.clock.share(_SHARE_BEFORE_THE_TABLE if has_table else 1):
            stop_at_a_limit(partial(self.questions.break_ties, count))
        if has_table:
            session.as_an_extra(self._fill_move_rows)
            self._drop_idle_rows()

    def _fill_move_rows(self) -> None:
        """How few moves each larger count of operators needs."""
        questions, count = self.questions, self.questions.count
        assert count is not None
        fewest = self.engine.least_tie(questions.cycle, questions.ledger.most_operators)
        for larger in range(count + 1, min(count + _MOST_MOVE_ROWS, questions.ledger.most_operators + 1)):
            if (before := self._moves_with(larger - 1)) <= fewest:
                return
            self.session.clock.check()
            try:
                questions.break_ties(larger, _EFFORTS_FOR_A_ROW)
            finally:
                self.move_rows[larger] = self._best_with(larger)
            if self._moves_with(larger) == before and larger - 1 > len(self._line.today):
                return

    def _drop_idle_rows(self) -> None:
        """The table ends with the last row that saves a move."""
        while self.move_rows and self._moves_with(last := max(self.move_rows)) == self._moves_with(last - 1):
            del self.move_rows[last]
        self.move_rows = {count: self._best_with(count) for count in self.move_rows}

    def _best_with(self, count: int) -> Solution:
        best = self.questions.ledger.best_for(count)
        assert best is not None
        return best

    def _moves_with(self, count: int) -> int:
        return self._best_with(count).tie

    def _evened_out(self, best: Solution, operators: int) -> Plan:
        """Evens out the loads, in the time that was kept for that.

        An engine that cannot do that hands its balance to the combined one.
        """
        engine, found, moves = self.engine, [best], self.session.smoothing_moves
        if self._request.problem is Problem.FEASIBILITY:
            operators = best.operators

        def even_out() -> None:
            nonlocal engine
            if not engine.can_even_out:
                engine, found[0] = self._in_the_combined_engine(best)
            for solution in engine.evened_out(found[0], operators, moves):
                found.append(solution)

        line = self._line
        if engine.can_even_out or (moves and len(line.people) * len(line.tasks) <= _MOST_TIMES_TO_EVEN_OUT):
            self.session.with_time_kept(even_out)
        return engine.plan_of(found[-1])

    def _in_the_combined_engine(self, best: Solution) -> tuple[Engine, Solution]:
        self.session.clock.check()
        engine = COMBINED.engine(self._line, self.session.clock, self.session.random, True)
        engine.ledger = Ledger(best.operators, None, {})
        (solution,) = engine.solutions_of(settled(self._line, self.engine.plan_of(best)))
        return engine, solution
