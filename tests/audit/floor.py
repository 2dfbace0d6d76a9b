"""A small line with any of the rules, and every balance that it has. It is written from the manual's definitions."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property
from itertools import combinations, permutations, product
from statistics import NormalDist
from typing import NamedTuple

from tests.audit.station_rules import StationRules

NEW = None  # in place of one of today's stations
FLOAT_ERROR = 1e-11


class Outcome(NamedTuple):
    operators: int
    moves: int
    stations: int


def margin(variance):
    return NormalDist().inv_cdf(0.95) * math.sqrt(variance) * (1 - FLOAT_ERROR) if variance else 0


@dataclass
class Floor:
    models: list  # each model's times by task
    arcs: list
    shares: tuple = (1,)
    seats: tuple = ("1",)  # the operators who may work side by side
    sides: dict = field(default_factory=dict)
    crews: dict = field(default_factory=dict)
    most_in_turn: int = 1
    bundle: int = 1
    whole: tuple = ()
    is_u: bool = False
    people: dict = field(default_factory=dict)  # each one's efficiency by task
    absent: tuple = ()
    peak: Fraction | None = None
    deviations: dict = field(default_factory=dict)  # for a confidence of 95%
    tools: dict = field(default_factory=dict)
    change: int = 0
    forward: dict = field(default_factory=dict)
    back: dict | None = None
    most_stations: int | None = None
    today: dict = field(default_factory=dict)  # each task's station or person; empty unless the line is rebalanced
    most_moves: int | None = None
    machine_times: dict = field(default_factory=dict)
    drilled: tuple = ()  # the tasks that need a drill
    drills: int | None = None
    carries: bool = False  # it is a bundle line
    most_tasks: int | None = None
    most_sharers: int | None = None
    rules: StationRules = field(default_factory=StationRules)

    @cached_property
    def times(self):
        pairs = list(zip(self.models, self.shares, strict=True))
        return {
            task: Fraction(sum(own[task] * share for own, share in pairs), sum(self.shares)) for task in self.models[0]
        }

    @property
    def has_order(self):
        return len(self.seats) > 1 or bool(self.tools or self.forward)

    # One station

    def setups(self, own):
        """Before each of one operator's tasks. They keep the last tool over a task that has none, round the cycle."""
        held = next((self.tools[task] for task in reversed(own) if task in self.tools), None)
        for at, task in enumerate(own):
            pairs = self.back if at == 0 and self.back is not None else self.forward
            yield pairs.get((own[at - 1], task), 0) + self.change * (self.tools.get(task, held) != held)
            held = self.tools.get(task, held)

    def variants(self):
        """The times that must fit, each with the tasks that it has and its factor on the capacity."""
        yield self.times, set(self.times), 1
        if self.peak or (self.deviations and len(self.models) > 1):
            for times in self.models:
                yield times, {task for task, time in times.items() if time}, self.peak or 1

    def machine_time(self, times, task):
        """For the mean, the machine runs for the models that have the task."""
        having = sum(share for own, share in zip(self.models, self.shares, strict=True) if own[task])
        share = Fraction(having, sum(self.shares)) if times is self.times and having else 1
        return self.machine_times.get(task, 0) * share

    def slowness(self, person, task):
        if person is None:
            return 1
        return 1 / self.people[person][task] if task in self.people[person] else math.inf

    def fits_in_turn(self, order, units, staff, cycle):
        if any(self.slowness(person, task) == math.inf for person in staff for task in order):
            return False
        for times, tasks, factor in self.variants():
            own, output = [task for task in order if task in tasks], 0
            for person in staff:
                parts = {task: Fraction(units[task], self.bundle) for task in own}
                need = sum(times[task] * self.slowness(person, task) * parts[task] for task in own) + sum(
                    self.setups(own)
                )
                variances = {
                    task: (self.deviations.get(task, 0) * (self.slowness(person, task) if self.times[task] else 1)) ** 2
                    * parts[task]
                    for task in own
                }
                need += margin(sum(variances.values()))
                for task in own & self.machine_times.keys():
                    time = times[task] * self.slowness(person, task) + self.machine_time(times, task)
                    need = max(need, time * parts[task] + margin(variances[task]))
                output += Fraction(1) / need if need else math.inf
            if output * factor * cycle < 1:
                return False
        return True

    def fits_side_by_side(self, order, crews, person_of, cycle):
        slowness = {task: max(self.slowness(person_of[seat], task) for seat in crews[task]) for task in order}
        if math.inf in slowness.values():
            return False
        for times, tasks, factor in self.variants():
            time, limit = {task: times[task] * slowness[task] for task in order}, factor * cycle
            if any(time[task] + self.machine_time(times, task) > limit for task in order if task in tasks):
                return False
            gaps = [(one, other, time[one]) for one, other in self.arcs if one in time and other in time]
            for seat in self.seats:
                own = [task for task in order if seat in crews[task] and task in tasks]
                for at, setup in enumerate(self.setups(own)):
                    gaps.append((own[at - 1], own[at], time[own[at - 1]] + setup - (0 if at else limit)))
            starts = dict.fromkeys(order, 0)
            for _ in order:
                for one, other, gap in gaps:
                    starts[other] = max(starts[other], starts[one] + gap)
            if any(starts[other] < starts[one] + gap for one, other, gap in gaps):
                return False
            if any(starts[task] + time[task] > limit for task in order):
                return False
        return True

    def possible_crews(self, task):
        side = self.sides.get(task)
        return [(side,)] if side in ("L", "R") else list(combinations(self.seats, self.crews.get(task, 1)))

    def staffings(self, units, returning, cycle):
        """Each (operators, people, changes of hands, drills) with which a station can do this work."""
        units, found = dict(units), set()
        orders = [
            order
            for order in (permutations(units) if self.has_order else [tuple(units)])
            if not self.has_order
            or all(
                order.index(one) < order.index(other)
                for one, other in self.arcs
                if one in units and other in units and (one in returning) == (other in returning)
            )
        ]
        present = [name for name in self.people if name not in self.absent]
        if len(self.seats) == 1:
            for count in range(1, self.most_in_turn + 1):
                for staff in combinations(present, count) if self.people else [(None,) * count]:
                    if any(self.fits_in_turn(order, units, staff, cycle) for order in orders):
                        found.add(self._staffing(staff, product(units, staff), count * self._drills(units)))
            return found
        for choice in product(*map(self.possible_crews, units)):
            crews, seats = dict(zip(units, choice, strict=True)), sorted(set().union(*choice))
            for staff in permutations(present, len(seats)) if self.people else [(None,) * len(seats)]:
                person_of = dict(zip(seats, staff, strict=True))
                hands = ((task, person_of[seat]) for task in units for seat in crews[task])
                own = self._staffing(staff, hands, self._drills(units, crews))
                if own not in found and any(self.fits_side_by_side(order, crews, person_of, cycle) for order in orders):
                    found.add(own)
        return found

    def _drills(self, tasks, crews=None):
        return len({seat for task in self.drilled if task in tasks for seat in (crews[task] if crews else "1")})

    def _staffing(self, staff, hands, drills):
        moves = sum(self.today[task] != person for task, person in hands) if self.people and self.today else 0
        return len(staff), frozenset(filter(None, staff)), moves, drills

    # The line

    def pieces(self, left):
        """Each next station, as its units by task and its return leg. `left` holds the units still to be done."""
        begun = [task for task, units in left.items() if units < self.bundle]
        stays_whole = {*self.whole, *(task for pair in self.rules.together for task in pair)}
        choices = [(0, units) if task in stays_whole else range(units + 1) for task, units in left.items()]
        for counts in product(*choices):
            units = {task: count for task, count in zip(left, counts, strict=True) if count}
            going_on = [task for task in units if units[task] < left[task]]
            if len(units) > (self.most_tasks or math.inf):
                continue
            if self.carries:
                if units and self.rules.suits(units):
                    yield units, frozenset()
                continue
            if (
                not units
                or len(going_on) > 1
                or any(task not in units for task in begun)
                or not self.rules.suits(units)
            ):
                continue
            if going_on and going_on == begun and len(units) > 1:
                continue
            for legs in product([False, True] if self.is_u else [False], repeat=len(units)):
                returning = frozenset(task for task, is_back in zip(units, legs, strict=True) if is_back)
                position = {task: 2 if task in returning else 0 for task in units}
                if all(
                    (1 if one in going_on else position.get(one, 1)) <= position.get(other, 1)
                    for one, other in self.arcs
                    if one in left and other in left
                ):
                    yield units, returning

    def places(self, place, tasks):
        """Each that the next station may take, with the last that is then used, and the moves."""
        if self.people or not self.today:
            if own := self.rules.place_after(place, tasks):
                yield own, 0
            return
        if not self.rules.allowed.keys() & tasks:
            yield place, len(tasks)
        for own in set(self.today.values()):
            if own > place and all(own in self.rules.allowed.get(task, [own]) for task in tasks):
                yield own, sum(self.today[task] != own for task in tasks)

    def outcomes(self, cycle):
        """Those of every balance at this cycle time."""
        staffings = cache(lambda units, returning: self.staffings(units, returning, cycle))

        @cache
        def rest(left, taken, place, drills, sharers):
            found = set() if left else {Outcome(0, 0, 0)}
            for units, returning in self.pieces(dict(left)):
                after = tuple((task, own - units.get(task, 0)) for task, own in left if own > units.get(task, 0))
                now_sharing = tuple(sorted([*sharers, *units])) if self.most_sharers else ()
                if any(now_sharing.count(task) > self.most_sharers for task in now_sharing):
                    continue
                own_staffings = staffings(tuple(units.items()), returning if self.has_order else frozenset())
                for count, people, hands, own_drills in own_staffings:
                    if people & taken or drills + own_drills > (self.drills or 0):
                        continue
                    for own_place, moves in self.places(place, units.keys()):
                        next_place = own_place if self.names_places else 0
                        found |= {
                            Outcome(each.operators + count, each.moves + moves + hands, each.stations + 1)
                            for each in rest(after, taken | people, next_place, drills + own_drills, now_sharing)
                        }
            return found

        return [
            each
            for each in rest(tuple((task, self.bundle) for task in self.times), frozenset(), 0, 0, ())
            if each.stations <= (self.most_stations or math.inf)
            and each.moves <= (math.inf if self.most_moves is None else self.most_moves)
        ]

    @property
    def names_places(self):
        return bool(self.rules.allowed or (self.today and not self.people))

    # A balance of alb's

    def checked(self, balance, cycle):
        """Its outcome. Raises AssertionError if it breaks a rule at this cycle time."""
        left, place, moves, taken = dict.fromkeys(self.times, self.bundle), 0, 0, []
        for at, order in enumerate(balance.stations):
            units = balance.shares[at] if self.bundle > 1 else dict.fromkeys(order, 1)
            returning = frozenset(balance.return_leg) & units.keys()
            assert (units, returning) in self.pieces(left), "a station breaks precedence, or a rule on its contents"
            left = {task: own - units.get(task, 0) for task, own in left.items() if own > units.get(task, 0)}
            staff = balance.staff[at] if self.people else [None] * balance.operators[at]
            staff = [staff] if isinstance(staff, str) else staff
            assert len(staff) == balance.operators[at] <= max(self.most_in_turn, len(self.seats))
            taken += filter(None, staff)
            hands = self._checked_work(balance, order, units, staff, cycle)
            label = balance.station_labels[at]
            own_place = int(label) if label.isdecimal() else NEW
            assert own_place is NEW or own_place > place, "the stations are out of order"
            assert all(own_place in self.rules.allowed.get(task, [own_place]) for task in order), (
                "a place is not allowed"
            )
            place = own_place or place
            if self.today:
                moves += sum(self.today[task] != (person if self.people else own_place) for task, person in hands)
        drilling = [row for row in balance.schedule if row["task"] in self.drilled]
        drills = sum(k * self._drills(tasks) for k, tasks in zip(balance.operators, balance.stations, strict=True))
        if len(self.seats) > 1:
            drills = len({(row["station"], row["operator"]) for row in drilling})
        assert drills <= (self.drills or 0), "more drills than there are"
        assert max(map(balance.sequence.count, self.times)) <= (self.most_sharers or math.inf), "too many sharers"
        assert not left, "some work is not done"
        assert len(set(taken) - set(self.absent)) == len(taken), "someone is absent, or in two places"
        assert balance.station_count <= (self.most_stations or math.inf)
        assert self.most_moves is None or moves <= self.most_moves
        return Outcome(balance.operator_count, moves, balance.station_count)

    def _checked_work(self, balance, order, units, staff, cycle):
        """Returns the pairs of a task and its person; without people, one for each task."""
        legs = {task: task in balance.return_leg for task in order}
        for one, other in self.arcs:
            if one in legs and legs.get(other) == legs[one]:
                assert order.index(one) < order.index(other), "the order of work breaks precedence"
        if len(self.seats) == 1:
            assert self.fits_in_turn(order, units, staff, cycle), "a station is overloaded"
            return list(product(order, staff if self.people else [None]))
        rows = [row for row in balance.schedule if row["task"] in order]
        crews = {task: tuple(sorted(str(row["operator"]) for row in rows if row["task"] == task)) for task in order}
        person_of = {str(row["operator"]): row.get("person") for row in rows}
        assert all(crew in self.possible_crews(task) for task, crew in crews.items()), "a crew is wrong"
        assert list(map(str, staff)) == [str(person_of[seat]) for seat in sorted(person_of)]
        assert self.fits_side_by_side(order, crews, person_of, cycle), "a station is overloaded"
        return [(row["task"], row["person"]) for row in rows] if self.people else [(task, None) for task in order]
