"""Models of a running line that share no code with alb: a Markov chain, SimPy, and plain recursions."""

from functools import cache
from itertools import count
from random import Random
from typing import NamedTuple

import numpy as np
import simpy
from scipy import sparse
from scipy.sparse.linalg import spsolve

STATES = ("busy", "down", "blocked", "starved")


class Steady(NamedTuple):
    throughput: float
    work_in_process: float
    shares: list  # for each station, by state


def markov_chain(means, buffers, failures=None):
    """The exact steady state with exponential times. `failures` maps a station's index to its MTBF and MTTR."""
    last, failures = len(means) - 1, failures or {}

    def settled(states, waiting):
        """Every unit that can move on does so at once."""
        states, waiting = list(states), list(waiting)
        while True:
            before = (*states, *waiting)
            for at in range(last + 1):
                if states[at] == "blocked" and at == last:
                    states[at] = "starved"
                elif states[at] == "blocked" and waiting[at] < buffers[at] + (states[at + 1] == "starved"):
                    states[at], waiting[at] = "starved", waiting[at] + 1
                if states[at] == "starved" and at == 0:
                    states[at] = "busy"
                elif states[at] == "starved" and waiting[at - 1]:
                    states[at], waiting[at - 1] = "busy", waiting[at - 1] - 1
            if before == (*states, *waiting):
                return tuple(states), tuple(waiting)

    def changes(at, state):
        if state == "busy":
            yield "blocked", 1 / means[at]
        if state == "busy" and at in failures:
            yield "down", 1 / failures[at][0]
        if state == "down":
            yield "busy", 1 / failures[at][1]

    known = [settled(["starved"] * len(means), [0] * last)]
    numbers, entries = {known[0]: 0}, []
    for number, (states, waiting) in enumerate(known):
        for at, state in enumerate(states):
            for new_state, rate in changes(at, state):
                target = settled([*states[:at], new_state, *states[at + 1 :]], waiting)
                if numbers.setdefault(target, len(known)) == len(known):
                    known.append(target)
                entries += [(numbers[target], number, rate), (number, number, -rate)]
    rows, columns, rates = zip(*entries, strict=True)
    flows = sparse.coo_array((rates, (rows, columns))).tocsc()
    chances = np.array([1, *np.atleast_1d(spsolve(flows[1:, 1:], -flows[1:, [0]].toarray()))])
    chances /= chances.sum()
    shares = [
        {state: chances @ [states[at] == state for states, _ in known] for state in STATES} for at in range(last + 1)
    ]
    units = [sum(waiting) + len(states) - states.count("starved") for states, waiting in known]
    return Steady(shares[last]["busy"] / means[last], chances @ units, shares)


def plain_recursion(means, buffers, units, seed):
    """The throughput with exponential times. A unit leaves when it is finished and the next station has room."""
    draw, left = Random(seed).expovariate, [[0.0] * (places + 1) for places in (0, *buffers, 0)]
    stations = list(zip([1 / mean for mean in means], left, left[1:], strict=False))
    for _ in range(units):
        now = 0.0
        for rate, own, following in stations:
            now = max(max(now, own[-1]) + draw(rate), following[0])
            own.append(now)
            del own[0]
    return units / now


class Job(NamedTuple):
    means: tuple  # by model
    deviation: float = 0
    mtbf: float = 0
    mttr: float = 0
    machine: float = 0
    take_rate: float = 1
    crew: str = "L"  # a letter for each operator who does it
    after: tuple = ()  # the jobs of its station that it waits for, by their place
    setup: float = 0  # that its operators make before it


class _Bench:
    """One copy of a station."""

    def __init__(self, env, random, jobs):
        self.env, self.random, self.jobs = env, random, jobs
        self.free_since, self.down = {}, 0

    def _with_repairs(self, job, time):
        left = time
        while job.mtbf and (left := left - self.random.expovariate(1 / job.mtbf)) > 0:
            repair = self.random.expovariate(1 / job.mttr)
            time, self.down = time + repair, self.down + repair
        return time

    def _do(self, job, model, waits):
        """Returns how long its machine keeps the station."""
        mean, has_it = job.means[model], self.random.random() < job.take_rate
        if mean and job.deviation:
            mean = self.random.gammavariate((mean / job.deviation) ** 2, job.deviation**2 / mean)
        if waits:
            yield self.env.all_of(waits)
        ready = max(self.free_since.get(name, 0) for name in job.crew) + job.setup
        time = self._with_repairs(job, mean * has_it)
        yield self.env.timeout(max(ready - self.env.now, 0) + time)
        self.free_since |= dict.fromkeys(job.crew, self.env.now)
        return time + self._with_repairs(job, job.machine * has_it)

    def work(self, model):
        started, running, latest = self.env.now, [], {}
        for job in self.jobs:
            waits = [running[at] for at in job.after] + [latest[name] for name in job.crew if name in latest]
            running.append(self.env.process(self._do(job, model, waits)))
            latest |= dict.fromkeys(job.crew, running[-1])
        longest = max((yield self.env.all_of(running)).values())
        yield self.env.timeout(max(started + longest - self.env.now, 0))


def with_simpy(stations, buffers, units, seed=0, shares=(1,), order=None):
    """Each station is a list of copies, and each copy a list of jobs. Every unit is a process."""
    env, random = simpy.Environment(), Random(seed)
    benches = [[_Bench(env, random, jobs) for jobs in copies] for copies in stations]
    free = [simpy.Store(env) for _ in stations]
    rooms = [simpy.Resource(env, places + len(copies)) for places, copies in zip([0, *buffers], stations, strict=True)]
    for store, own in zip(free, benches, strict=True):
        store.items += own
    worked, blocked, lead_times, done = np.zeros(len(stations)), np.zeros(len(stations)), [], env.event()

    def unit(model, room):
        entered = env.now
        for at, store in enumerate(free):
            bench = yield store.get()
            started = env.now
            yield from bench.work(model)
            finished, next_room = env.now, None
            if at + 1 < len(free):
                yield (next_room := rooms[at + 1].request())
            worked[at] += finished - started
            blocked[at] += env.now - finished
            store.put(bench)
            rooms[at].release(room)
            room = next_room
        lead_times.append(env.now - entered)
        if len(lead_times) == units:
            done.succeed()

    def source():
        for number in count():
            yield (room := rooms[0].request())
            model = order[number % len(order)] if order else random.choices(range(len(shares)), shares)[0]
            env.process(unit(model, room))

    env.process(source())
    env.run(done)
    found = []
    for at, own in enumerate(benches):
        down = sum(bench.down for bench in own)
        parts = np.array([worked[at] - down, down, blocked[at]]) / env.now / len(own)
        found.append(dict(zip(STATES, [*parts, 1 - parts.sum()], strict=True)))
    return Steady(units / env.now, sum(lead_times) / env.now, found)


def launched(starts, loads, length, cycle):
    """One unit passes a paced line. Returns its overload, and where the operators start the next."""
    ends = [start + load for start, load in zip(starts, loads, strict=True)]
    return sum(max(end - length, 0) for end in ends), tuple(max(min(end, length) - cycle, 0) for end in ends)


def overload_of(order, loads, length, cycle):
    """`loads` maps each model to its load at each station."""
    total, starts = 0, [0] * len(loads[order[0]])
    for model in order:
        overload, starts = launched(starts, loads[model], length, cycle)
        total += overload
    return total


def least_overload(counts, loads, length, cycle):
    """Over every order of so many units of each model."""

    @cache
    def rest(left, starts):
        totals = []
        for at, model in enumerate(counts):
            if left[at]:
                overload, after = launched(starts, loads[model], length, cycle)
                totals.append(overload + rest((*left[:at], left[at] - 1, *left[at + 1 :]), after))
        return min(totals, default=0)

    return rest(tuple(counts.values()), (0,) * len(next(iter(loads.values()))))
