/* Between a row of doubles for each fish, and a block of floats with a fish in each lane. Both go by tiles of 4 x 4. */
#ifndef ALB_TRANSPOSE_H
#define ALB_TRANSPOSE_H
#include <stddef.h>
#include "vector.h"

typedef float FourFloats __attribute__((vector_size(16), aligned(4)));
typedef double FourDoubles __attribute__((vector_size(32), aligned(8)));

PRIMITIVE void transpose_tile(FourFloats* tile) {
#ifdef X86
    __m128 a = tile[0], b = tile[1], c = tile[2], d = tile[3];
    _MM_TRANSPOSE4_PS(a, b, c, d);
    tile[0] = a, tile[1] = b, tile[2] = c, tile[3] = d;
#else
    FourFloats a = tile[0], b = tile[1], c = tile[2], d = tile[3];
    for (int at = 0; at < 4; at++) tile[at] = (FourFloats){a[at], b[at], c[at], d[at]};
#endif
}

static inline void rows_to_lanes(const double* rows, ptrdiff_t row_count, ptrdiff_t length, float* block) {
    ptrdiff_t whole_rows = row_count & ~3, whole_length = length & ~3;
    FourFloats tile[4];
    for (ptrdiff_t row = 0; row < whole_rows; row += 4)
        for (ptrdiff_t column = 0; column < whole_length; column += 4) {
            for (int at = 0; at < 4; at++)
                tile[at] = __builtin_convertvector(*(const FourDoubles*)(rows + (row + at) * length + column), FourFloats);
            transpose_tile(tile);
            for (int at = 0; at < 4; at++) *(FourFloats*)(block + (column + at) * LANES + row) = tile[at];
        }
    for (ptrdiff_t row = 0; row < row_count; row++)
        for (ptrdiff_t column = row < whole_rows ? whole_length : 0; column < length; column++)
            block[column * LANES + row] = (float)rows[row * length + column];
}

static inline void lanes_to_rows(const float* block, ptrdiff_t row_count, ptrdiff_t length, double* rows) {
    ptrdiff_t whole_rows = row_count & ~3, whole_length = length & ~3;
    FourFloats tile[4];
    for (ptrdiff_t row = 0; row < whole_rows; row += 4)
        for (ptrdiff_t column = 0; column < whole_length; column += 4) {
            for (int at = 0; at < 4; at++) tile[at] = *(const FourFloats*)(block + (column + at) * LANES + row);
            transpose_tile(tile);
            for (int at = 0; at < 4; at++)
                *(FourDoubles*)(rows + (row + at) * length + column) = __builtin_convertvector(tile[at], FourDoubles);
        }
    for (ptrdiff_t row = 0; row < row_count; row++)
        for (ptrdiff_t column = row < whole_rows ? whole_length : 0; column < length; column++)
            rows[row * length + column] = block[column * LANES + row];
}
#endif
