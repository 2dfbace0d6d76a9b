# The contract of vector.h. Floats and Words hold LANES values each; Cython is told that they are numbers, so that
# + - * / & | ^ work on them. Both operands must be vectors: floats() and words() make one from a number.
from libc.stdint cimport uint32_t, uint64_t


cdef extern from "vector.h" nogil:
    enum:
        LANES
        PARTS  # the vectors in 16 lanes
        BYTE_LANES  # four times LANES
    ctypedef float Floats
    ctypedef unsigned int Words  # arithmetic wraps round; comparisons read them as signed
    ctypedef unsigned int Bytes  # BYTE_LANES values from 0 to 255

    Floats floats(float value)
    Words words(uint32_t value)
    Words shift_left(Words a, int bits)
    Words shift_right(Words a, int bits)
    Words where_negative(Words a)  # all ones, or zero
    Words where_above(Words a, Words b)
    Floats to_floats(Words a)  # read as signed
    Words nearest(Floats a)
    Floats pick(Words mask, Floats yes, Floats no)
    Floats clip(Floats a, Floats low, Floats high)
    Floats at_least(Floats a, Floats low)
    Floats root(Floats a)
    Words small_square(Words a)  # for 0 <= a < 2^15
    Words lower(Words a, Words b)
    Words higher(Words a, Words b)
    Words unless_negative(Words a, Words b)  # b where a < 0, else a; for a <= b and 0 <= b
    bint any_above(Words a, Words b)  # whether a > b in some lane
    void order_pair(Words* first, Words* second)  # the lower goes to first, in each lane
    void add_squares(double* totals, Words a)  # to LANES totals
    float sum_of_16(const Floats* parts)  # of PARTS vectors, in an order that does not depend on LANES

    Bytes bytes_of(const uint32_t* four)  # those four bytes, over and over
    Bytes where_zero(Bytes a)
    uint64_t nonzero_bytes(Bytes a)  # a bit for each
    Bytes higher_bytes(Bytes a, Bytes b)
    Bytes excess(Bytes a, Bytes b)  # a - b, but at least 0


cdef extern from "transpose.h" nogil:
    # For up to LANES rows. The lanes beyond them stay as they are.
    void rows_to_lanes(const double* rows, Py_ssize_t row_count, Py_ssize_t length, float* block)
    void lanes_to_rows(const float* block, Py_ssize_t row_count, Py_ssize_t length, double* rows)
