"""Which tasks must share a station."""

from collections.abc import Iterable, Sequence

Pairs = Sequence[tuple[int, int]]


def groups(size: int, together: Pairs, arcs: Pairs = ()) -> list[int]:
    """A number for each task's group, in the order of their first tasks.

    With the arcs of a straight line, all that lies between two tasks of a group joins it. These are the strongly
    connected components, by Kosaraju's two walks; SciPy's would take longer to import than a small line to solve.
    """
    if not together:
        return list(range(size))
    ahead: list[list[int]] = [[] for _ in range(size)]
    behind: list[list[int]] = [[] for _ in range(size)]
    for one, other in [*arcs, *together, *((other, one) for one, other in together)]:
        ahead[one].append(other)
        behind[other].append(one)
    finished = [task for task, _ in _walk(range(size), ahead)]
    root_of = dict(_walk(reversed(finished), behind))
    numbers: dict[int, int] = {}
    return [numbers.setdefault(root_of[task], len(numbers)) for task in range(size)]


def _walk(roots: Iterable[int], neighbours: list[list[int]]) -> Iterable[tuple[int, int]]:
    """Depth first: each task as it is finished, with the root that reached it."""
    seen = [False] * len(neighbours)
    for root in roots:
        if seen[root]:
            continue
        seen[root] = True
        path = [(root, iter(neighbours[root]))]
        while path:
            for following in path[-1][1]:
                if not seen[following]:
                    seen[following] = True
                    path.append((following, iter(neighbours[following])))
                    break
            else:
                yield path.pop()[0], root
