"""Why each station could not take one task. Only what the move touches is checked, so a long line is no slower."""

from collections.abc import Container, Iterator

from alb_ext.base.errors import quote
from alb_ext.model.checking import placement_of, too_many_moves
from alb_ext.model.constraints import MachineStock
from alb_ext.model.moves import moves_from_today
from alb_ext.model.ordering import station_in_order
from alb_ext.model.plan import OUTWARD, RETURN, Plan, Station, Work
from alb_ext.model.settling import must_return, staffed
from alb_ext.model.station_checks import station_breaches
from alb_ext.model.view import LineView


class Objections:
    """Why each station cannot take a task of a settled plan.

    The stations in `restaffed`, by position, get the fewest operators that will do.
    """

    def __init__(self, line: LineView, plan: Plan, task: str, restaffed: Container[int]) -> None:
        self._line, self._task, self._restaffed = line, line.index[task], restaffed
        self.others = tuple(_without(line, station, task) for station in plan)
        self._placement = placement_of(line, self.others)
        self._station_count = sum(bool(station.work) for station in self.others)
        self._moves = len(moves_from_today(line, self.others)) if line.most_moves is not None else 0
        self._naming = [(rule, each) for rule, each in line.constraints if task in each.named_tasks]
        self._shared_across = self._tasks_shared_across()
        begins, ends = self._placement.station_of, self._placement.last_station_of
        # Each neighbour in the graph that has a station, with that station.
        self._before = [(each, ends[each]) for each in line.predecessors[self._task] if ends[each] >= 0]
        self._after = [(each, begins[each]) for each in line.successors[self._task] if begins[each] >= 0]
        if line.carries_bundles:
            self._before = self._after = []
        self._stocks = [
            (rule, stock, sum(stock.users_at(line, station) for station in self.others))
            for rule, stock in line.constraints
            if isinstance(stock, MachineStock) and task in stock.tasks
        ]
        self._returning = must_return(line, begins) if line.is_u else set()
        self._outward = self._must_go_outward() if line.is_u else range(len(line.tasks))

    def at(self, position: int) -> tuple[Station, str]:
        """The station as it would be, and the first rule that it would break, or ""."""
        line, station = self._line, self.others[position]
        leg, fault = OUTWARD, self._outward_fault(position)
        if fault and line.is_u and not self._return_fault(position):
            leg, fault = RETURN, ""
        work = (*station.work, Work(line.tasks[self._task], leg=leg if line.is_u else ""))
        station = Station(station.label, work, () if position in self._restaffed else station.operators)
        if fault:
            return station, fault
        station = staffed(line, station_in_order(line, station) if line.operator_names else station)
        return station, next(self._other_faults(position, station), "")

    def _outward_fault(self, position: int) -> str:
        late = [pair for pair in self._before if pair[1] > position or pair[0] in self._returning]
        early = [pair for pair in self._after if pair[1] < position and pair[0] in self._outward]
        return self._precedence_fault(position, late, early)

    def _return_fault(self, position: int) -> str:
        late = [pair for pair in self._before if pair[1] < position and pair[0] in self._returning]
        early = [pair for pair in self._after if pair[1] > position or pair[0] in self._outward]
        return self._precedence_fault(position, late, early)

    def _precedence_fault(self, position: int, late: list[tuple[int, int]], early: list[tuple[int, int]]) -> str:
        def words(task: int, station: int) -> str:
            return f"task {quote(self._line.tasks[task])} (station {self.others[station].label})"

        if late:
            return f"{words(*late[0])} must come before {words(self._task, position)}"
        return f"{words(self._task, position)} must come before {words(*early[0])}" if early else ""

    def _must_go_outward(self) -> set[int]:
        """A task at an earlier station than its successor is on the outward leg, and so is all that precedes it."""
        station_of, outward = self._placement.station_of, set()
        for task in reversed(self._line.working_order):
            for before in self._line.predecessors[task]:
                if task in outward or 0 <= station_of[before] < station_of[task]:
                    outward.add(before)
        return outward

    def _tasks_shared_across(self) -> dict[int, str]:
        """For each station that lies within a shared task, that task."""
        if not self._line.shares_with_neighbours:
            return {}
        spans = zip(self._line.tasks, self._placement.station_of, self._placement.last_station_of, strict=True)
        return {position: task for task, first, last in spans for position in range(first + 1, last)}

    def _other_faults(self, position: int, station: Station) -> Iterator[str]:
        line, placement = self._line, self._placement
        if task := self._shared_across.get(position):
            yield f"task {quote(task)} runs through station {station.label}, which can then have no other task"
        yield from (breach.text for breach in station_breaches(line, station, position))
        placement.station_of[self._task] = placement.last_station_of[self._task] = position
        for rule, constraint in self._naming:
            yield from (breach.text for breach in constraint.breaches(line, placement, rule))
        for rule, stock, users in self._stocks:
            more = stock.users_at(line, station) - stock.users_at(line, self.others[position])
            if more and users + more > stock.count:
                yield stock.shortage(rule, users + more)
        if not self.others[position].work and self._station_count >= (line.most_stations or len(self.others)):
            yield f"the line has at most {line.most_stations} stations, but would have {self._station_count + 1}"
        if line.most_moves is not None and (moves := self._moves + self._own_moves(station)) > line.most_moves:
            yield too_many_moves(line, moves).text

    def _own_moves(self, station: Station) -> int:
        line, task = self._line, self._line.tasks[self._task]
        if not line.todays_people:
            return line.today.get(station.label) not in line.todays_places[self._task]
        (work,) = (each for each in station.work if each.task == task)
        return len(set(station.people_on(work) or [""]).difference(line.todays_people.get(task, ())))


def _without(line: LineView, station: Station, task: str) -> Station:
    """An empty station keeps its people, who would take the task."""
    if task not in station.tasks:
        return station
    rest = station._replace(work=tuple(work for work in station.work if work.task != task))
    return staffed(line, rest) if rest.work else rest
