"""Lines with one task at each station, which the models of flow_models.py can stand beside."""

from itertools import pairwise

import alb_ext


def one_task_a_station(times):
    """A balance of alb's, from a list of times or of `Model`s."""
    tasks = alb_ext.Line(times).tasks
    return alb_ext.Balance(alb_ext.Line(times, list(pairwise(tasks))), [[task] for task in tasks])


def exponential_line(means, failures=None):
    """The first argument of `simulate`, and its keywords for chance."""
    by_task = {str(at + 1): times for at, times in (failures or {}).items()}
    return one_task_a_station(list(means)), {
        "deviations": {str(at + 1): mean for at, mean in enumerate(means)},
        "mtbf": {task: times[0] for task, times in by_task.items()},
        "mttr": {task: times[1] for task, times in by_task.items()},
    }


def paced_line(loads):
    """`loads` maps each model to its load at each station."""
    return one_task_a_station([alb_ext.Model(name, dict(enumerate(own, 1))) for name, own in loads.items()])
