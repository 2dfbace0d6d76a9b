# An ant's choice among the ready tasks. Each turn of a loop takes eight of them, as two quads.

cdef extern from "float4.h" nogil:
    ctypedef float Float4  # Cython is told that it is a number, so that + and * work
    Float4 four(float value)
    Float4 four_of_last(Float4 a)
    Float4 four_of_largest(Float4 a)
    float first_of(Float4 a)
    Float4 larger(Float4 a, Float4 b)
    Float4 where_within(Float4 a, Float4 limit, Float4 value)  # the value where a <= limit, else 0
    uint64_t bits_from(Float4 a, Float4 limit)  # a bit for each of the four that is at least the limit
    Float4 running_sums(Float4 a)

cdef float ROUNDING = 1.0 / (1 << 23)  # twice the relative error of one addition of floats


cdef struct Roulette:
    # The ready tasks. Every place from `count` on has a desire of 0.
    Py_ssize_t count
    int* tasks
    float* ranks_by_time  # each task's rank by time
    float* desires
    Float4* scratch


cdef inline void enter(Roulette* wheel, int task, float time_rank, float desire, bint is_ready) noexcept nogil:
    """One that is not ready is overwritten by the next, or by close()."""
    wheel.tasks[wheel.count], wheel.ranks_by_time[wheel.count], wheel.desires[wheel.count] = task, time_rank, desire
    wheel.count += is_ready


cdef inline void close(Roulette* wheel) noexcept nogil:
    wheel.desires[wheel.count] = 0


cdef inline int take_out(Roulette* wheel, Py_ssize_t at) noexcept nogil:
    cdef int task = wheel.tasks[at]
    cdef Py_ssize_t last = wheel.count - 1
    wheel.tasks[at] = wheel.tasks[last]
    wheel.ranks_by_time[at] = wheel.ranks_by_time[last]
    wheel.desires[at] = wheel.desires[last]
    wheel.count = last
    return task


cdef inline Float4 wishes(const Roulette* wheel, Py_ssize_t quad, float top_time_rank) noexcept nogil:
    return where_within((<Float4*>wheel.ranks_by_time)[quad], four(top_time_rank), (<Float4*>wheel.desires)[quad])


cdef inline Py_ssize_t first_from(const Roulette* wheel, Float4 limit) noexcept nogil:
    """The first place in the scratch that is at least the limit. There must be one."""
    cdef const Float4* values = wheel.scratch
    cdef Py_ssize_t first = 0, pair
    cdef uint64_t bits = 0
    while True:  # 32 places to a branch
        for pair in range(min((wheel.count - first + 7) >> 3, 4)):
            bits |= (bits_from(values[2 * pair], limit) | bits_from(values[2 * pair + 1], limit) << 4) << 8 * pair
        if bits:
            return first + lowest_bit(bits)
        first, values = first + 32, values + 8


cdef inline Py_ssize_t most_desired(Roulette* wheel, float top_time_rank) noexcept nogil:
    """The place of the first such task that fits, or -1."""
    cdef Float4 left, right, most = four(0)
    cdef Py_ssize_t pair
    for pair in range((wheel.count + 7) >> 3):
        left = wheel.scratch[2 * pair] = wishes(wheel, 2 * pair, top_time_rank)
        right = wheel.scratch[2 * pair + 1] = wishes(wheel, 2 * pair + 1, top_time_rank)
        most = larger(most, larger(left, right))
    most = four_of_largest(most)
    return first_from(wheel, most) if first_of(most) > 0 else -1


cdef inline bint sum_wishes(Roulette* wheel, float top_time_rank, Float4* whole) noexcept nogil:
    """Leaves the running sums in the scratch. False if no task fits."""
    cdef Float4 left, right, total = four(0)
    cdef Py_ssize_t pair
    for pair in range((wheel.count + 7) >> 3):
        left = running_sums(wishes(wheel, 2 * pair, top_time_rank))
        right = running_sums(wishes(wheel, 2 * pair + 1, top_time_rank)) + four_of_last(left)
        wheel.scratch[2 * pair], wheel.scratch[2 * pair + 1] = total + left, total + right
        total = total + four_of_last(right)
    whole[0] = total
    return first_of(total) > 0


cdef inline Py_ssize_t spin(Roulette* wheel, float top_time_rank, Float4 total, double fraction) noexcept nogil:
    """The place that spin_exactly() gives. The sums of floats tell which, unless the ball stops near an edge."""
    cdef float doubt = ((wheel.count >> 3) + 10) * ROUNDING
    cdef Py_ssize_t at = first_from(wheel, total * four(<float>fraction - doubt))
    if (<float*>wheel.scratch)[at] > first_of(total) * (<float>fraction + doubt):
        return at
    return spin_exactly(wheel[0], top_time_rank, fraction)


cdef Py_ssize_t spin_exactly(Roulette wheel, float top_time_rank, double fraction) noexcept nogil:
    """The place of a task that fits, drawn in proportion to desire."""
    cdef double total = 0, passed = 0
    cdef Py_ssize_t at
    for at in range(wheel.count):
        total += wheel.desires[at] * (wheel.ranks_by_time[at] <= top_time_rank)
    for at in range(wheel.count - 1):
        passed += wheel.desires[at] * (wheel.ranks_by_time[at] <= top_time_rank)
        if passed > total * fraction:
            return at
    return wheel.count - 1


def place_drawn(desires, double fraction):
    """Where the ball stops among tasks that all fit. For tests."""
    cdef float[:, ::1] memory = np.pad(np.float32([desires]), ((0, 2), (0, 8)))
    cdef Roulette wheel
    cdef Float4 total
    wheel.count, wheel.scratch = len(desires), <Float4*>&memory[2, 0]
    wheel.desires, wheel.ranks_by_time = &memory[0, 0], &memory[1, 0]
    return spin(&wheel, 0, total, fraction) if sum_wishes(&wheel, 0, &total) else -1
