"""How operators who take units in turn are dealt out to stations, for the shortest cycle."""

import heapq
from collections.abc import Iterator
from fractions import Fraction


def staffed(needs: list[Fraction], operators: int, most: int) -> list[int]:
    """Each operator beyond the first goes to the station that then sets the cycle."""
    staff = [1] * len(needs)
    heap = [(-need, at) for at, need in enumerate(needs)]
    heapq.heapify(heap)
    for _ in range(operators - len(needs)):
        at = heap[0][1]
        if staff[at] == most:
            break
        staff[at] += 1
        heapq.heapreplace(heap, (-needs[at] / staff[at], at))
    return staff


def shortest_cycles(needs: list[int], counts: range, most: int) -> Iterator[tuple[int, int]]:
    """(count, cycle) for each count that can staff these stations, as `staffed` would."""
    heap = [(-need, 1, need) for need in needs]
    heapq.heapify(heap)
    operators = len(needs)
    for count in counts[max(len(needs) - counts[0], 0) :]:
        while operators < count and heap[0][1] < most:
            _, staff, need = heap[0]
            heapq.heapreplace(heap, (-need // (staff + 1), staff + 1, need))
            operators += 1
        yield count, -heap[0][0]
