from itertools import combinations, product

from hypothesis import given
from hypothesis import strategies as st

from alb_ext import AllowedStations, Line, Rebalance
from alb_ext.model.line import view
from alb_ext.model.places import NEW, matched_places


@given(st.randoms(use_true_random=False))
def test_stations_are_matched_with_todays_so_that_the_most_tasks_stay(random):
    today = {task: random.randint(1, 4) for task in range(8)}
    labels = sorted(set(today.values()))
    allowed = {task: random.choices(labels, k=2) for task in random.sample(range(8), random.randint(0, 2))}
    rules = [Rebalance(), *(AllowedStations(task, own) for task, own in allowed.items())]
    line = view(Line(dict.fromkeys(today, 1), current_stations=today, rules=rules))
    stations = [[0, 1], [2], [3, 4, 5], [6, 7]]

    def stays(places):
        label_of = {
            task: place != NEW and labels[place]
            for tasks, place in zip(stations, places, strict=True)
            for task in tasks
        }
        is_in_order = all(a < b for a, b in combinations([place for place in places if place != NEW], 2))
        is_allowed = all(label_of[task] in own for task, own in allowed.items())
        return sum(label_of[task] == today[task] for task in today) if is_in_order and is_allowed else -1

    found = matched_places(line, stations)
    best = max(map(stays, product([NEW, *range(len(labels))], repeat=len(stations))))
    assert (-1 if found is None else stays(found)) == best
