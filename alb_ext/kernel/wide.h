/* Sets of up to 128 tasks. _short_filling.pxi documents each function. */
#ifndef ALB_WIDE_H
#define ALB_WIDE_H
#include <stddef.h>
#include <stdint.h>

typedef unsigned __int128 Wide __attribute__((aligned(8)));

/* The halves lie apart, since an address can scale its index by 8 but not by 16. */
typedef struct { uint64_t low[136], high[136]; } Sets;

static inline Wide set_at(const Sets *sets, ptrdiff_t at) { return (Wide)sets->high[at] << 64 | sets->low[at]; }

static inline Wide set_if(int condition, const Sets *sets, ptrdiff_t at) {
    uint64_t mask = -(uint64_t)condition;
    return (Wide)(sets->high[at] & mask) << 64 | (sets->low[at] & mask);
}

static inline void put_set(Sets *sets, ptrdiff_t at, Wide tasks) {
    sets->low[at] = tasks;
    sets->high[at] = tasks >> 64;
}

static inline size_t lowest_wide_bit(Wide tasks) {
    uint64_t low = tasks, high = tasks >> 64;
    return low ? (unsigned)__builtin_ctzll(low) : (unsigned)__builtin_ctzll(high) + 64;
}
#endif
