# Random times, one to a lane. Only exactly rounded operations are used, so every processor gives the same bits.
# Where only some lanes draw again, the others' streams stand still. So no lane's numbers depend on another's.

cdef struct Dice:
    Streams streams
    Floats spare_normal  # normal numbers come in pairs
    bint has_spare


cdef inline Words bits_of(Floats values) noexcept nogil:
    cdef Words bits
    memcpy(&bits, &values, sizeof(Floats))
    return bits


cdef inline Floats from_bits(Words bits) noexcept nogil:
    cdef Floats values
    memcpy(&values, &bits, sizeof(Floats))
    return values


cdef inline Words where_below(Floats a, Floats b) noexcept nogil:
    return where_negative(bits_of(a - b))


cdef inline bint is_any(Words mask) noexcept nogil:
    return any_above(words(0), mask)


cdef inline Words pick_words(Words mask, Words yes, Words no) noexcept nogil:
    return (mask & yes) | (~mask & no)


cdef inline void advance_where(Words mask, Streams* streams, const Streams* advanced) noexcept nogil:
    streams.a, streams.b = pick_words(mask, advanced.a, streams.a), pick_words(mask, advanced.b, streams.b)
    streams.c, streams.d = pick_words(mask, advanced.c, streams.c), pick_words(mask, advanced.d, streams.d)


cdef inline Floats minus_log(Floats values, int scale) noexcept nogil:
    """Of values above 0, divided by 2 to the power of `scale`: the exponent's part, and a series for the mantissa's."""
    cdef Words shifted = bits_of(values) + words(0x3F800000 - 0x3F3504F3)  # so that the mantissa lies about 1
    cdef Floats mantissa = from_bits((shifted & words(0x7FFFFF)) + words(0x3F3504F3))
    cdef Floats exponent = to_floats(words(127 + scale) - shift_right(shifted, 23))
    cdef Floats ratio = (floats(1) - mantissa) / (floats(1) + mantissa)
    cdef Floats square = ratio * ratio
    cdef Floats series = floats(2) + square * (floats(2 / 3.0) + square * (floats(2 / 5.0) + square * floats(2 / 7.0)))
    return exponent * floats(0.6931471805599453) + ratio * series


cdef inline Floats exp_of(Floats values) noexcept nogil:
    cdef Floats series = floats(1), within = clip(values, floats(-80), floats(80))
    cdef Words twos = nearest(within * floats(1.4426950408889634))
    cdef Floats rest = within - to_floats(twos) * floats(0.6931471805599453)
    cdef int term
    for term in range(7, 0, -1):
        series = floats(1) + rest * floats(1.0 / term) * series
    return from_bits(bits_of(series) + shift_left(twos, 23))


cdef inline Floats draw_exponential(Streams* streams) noexcept nogil:
    """With a mean of 1."""
    return minus_log(to_floats(shift_right(next_words(streams), 1) | words(1)), 31)


cdef inline Floats draw_normal_pair(Streams* streams, Floats* second) noexcept nogil:
    """Box and Muller's method, on half a circle. A further bit chooses the half."""
    cdef Floats radius = root(at_least(floats(2) * draw_exponential(streams), floats(0)))
    cdef Words word = next_words(streams)
    cdef Floats angle = to_floats(word) * range_of(1.5707963267948966), sine = floats(1), cosine = floats(1)
    cdef Floats square = angle * angle
    cdef int term
    for term in range(10, 0, -2):
        sine = floats(1) - square * floats(1.0 / (term * (term + 1))) * sine
        cosine = floats(1) - square * floats(1.0 / (term * (term - 1))) * cosine
    second[0] = pick(where_negative(shift_left(word, 25)), -radius, radius) * cosine
    return radius * angle * sine


cdef inline Floats draw_normal(Dice* dice) noexcept nogil:
    dice.has_spare = not dice.has_spare
    return draw_normal_pair(&dice.streams, &dice.spare_normal) if dice.has_spare else dice.spare_normal


cdef inline Words try_gamma(Floats normal, Floats d, Floats c, Streams* streams, Floats* cube) noexcept nogil:
    """One attempt of Marsaglia and Tsang's method (2000). Returns the lanes in which it failed."""
    cdef Floats step = c * normal
    cdef Floats base = at_least(floats(1) + step, floats(1e-9))
    cube[0] = base * base * base
    # d (1 - v + log v) + x x / 2 is what must be above log u. For a small step its series keeps the digits.
    cdef Floats square = step * step
    cdef Floats tail = floats(1 / 4.0) - step * (floats(1 / 5.0) - step * (floats(1 / 6.0) - step * floats(1 / 7.0)))
    cdef Floats near = floats(-3) * d * square * square * tail
    cdef Floats far = floats(0.5) * normal * normal + d * (floats(1) - cube[0] - floats(3) * minus_log(base, 0))
    cdef Floats limit = pick(where_below(square, floats(0.01)), near, far)
    return where_below(limit, -draw_exponential(streams)) | where_below(base, floats(2e-9))


cdef inline Floats draw_gamma(Dice* dice, Floats shape, bint may_be_below_1) noexcept nogil:
    """With a scale of 1. A shape below 1 is drawn as one more, and scaled down by a power of a uniform number."""
    cdef Words is_low = where_below(shape, floats(1))
    cdef Floats d = pick(is_low, shape + floats(2 / 3.0), shape - floats(1 / 3.0)), cube, other_cube, unused
    cdef Floats c = floats(1) / root(floats(9) * d)
    cdef Words failed = try_gamma(draw_normal(dice), d, c, &dice.streams, &cube), failed_again
    cdef Streams advanced
    while is_any(failed):
        advanced = dice.streams
        failed_again = try_gamma(draw_normal_pair(&advanced, &unused), d, c, &advanced, &other_cube)
        advance_where(failed, &dice.streams, &advanced)
        cube, failed = pick(failed, other_cube, cube), failed & failed_again
    if may_be_below_1:
        cube = cube * pick(is_low, exp_of(-draw_exponential(&dice.streams) / shape), floats(1))
    return d * cube
