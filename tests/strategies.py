from hypothesis import strategies as st

from alb_ext import Line


@st.composite
def lines(draw, most=8, cycles=(1, 2, 6, 10, 12, 30, 100, 1000)):
    """With ids out of order, zero and equal times, and tasks of a third, a half and the whole of the cycle."""
    count, cycle = draw(st.integers(1, most)), draw(st.sampled_from(cycles))
    edges = st.sampled_from([0, cycle, cycle // 2, cycle // 3, 2 * cycle // 3])
    time = st.integers(0, cycle) | st.integers(cycle // 5, 2 * cycle // 3) | edges
    times = draw(st.lists(time, min_size=count, max_size=count))
    ids = [f"t{number}" for number in draw(st.permutations(range(count)))]
    pairs = draw(st.lists(st.tuples(*[st.integers(0, count - 1)] * 2), max_size=2 * count))
    arcs = [(f"t{min(pair)}", f"t{max(pair)}") for pair in pairs if pair[0] != pair[1]]
    return Line(dict(zip(ids, times, strict=True)), arcs, cycle)
