"""The guided school's lookahead, in plain Python. Weights are single precision, as in the compiled code."""

from numpy import float32

from tests import reference

MOST_CANDIDATES, MOST_DEPTH = 64, 16


def looked_ahead(line, order, style):
    """The stations, for tasks in this order of urgency."""
    stations, search = [], LoadSearch(line, order, style)
    while len(search.done) < len(line):
        room = line.cycle_time - sum(line.times[task] for task in stations[-1]) if stations else -1
        load = search.best_load(room)
        if not load:
            stations.append([])
            load = search.ready([])[:1]
        stations[-1] += load
        search.done |= set(load)
    return stations


class LoadSearch:
    def __init__(self, line, order, style):
        self.line, self.order, self.style = line, order, style
        self.before, self.done = reference.predecessors(line), set()

    def weight(self, task):
        time = float32(self.line.times[task])
        per_tick = float32(self.style["long_task_bonus"]) / float32(self.line.cycle_time)
        per_rank = float32(self.style["urgency_bonus"]) / float32(len(self.order))
        return time * (float32(1) + per_tick * time + per_rank * float32(len(self.order) - self.order.index(task)))

    def ready(self, load):
        placed = self.done | set(load)
        return [task for task in self.order if task not in placed and self.before[task] <= placed]

    def fitting(self, tasks, room):
        return sorted((task for task in tasks if self.line.times[task] <= room), key=self.order.index)[:MOST_CANDIDATES]

    def best_load(self, room):
        self.loads, self.loads_left = [], self.style["loads"]
        self.extend([], self.fitting(self.ready([]), room), room)
        return max(self.loads, key=lambda load: sum(map(self.weight, load), float32(0)), default=[])

    def extend(self, load, candidates, room):
        for at, task in enumerate(candidates):
            longer, left = [*load, task], room - self.line.times[task]
            freed = [other for other in self.ready(longer) if task in self.before[other]]
            later = self.fitting(candidates[at + 1 :] + freed, left)
            if later and len(longer) < MOST_DEPTH:
                self.extend(longer, later, left)
            else:
                self.loads.append(longer)
                self.loads_left = self.loads_left - 1 if left else 0
            if self.loads_left <= 0:
                self.loads.append([*load, max(candidates, key=self.weight)])
                return
