/* Four floats, which every processor handles as one. _roulette.pxi documents each function. */
#ifndef ALB_QUAD_H
#define ALB_QUAD_H
#include <stdint.h>

typedef float Quad __attribute__((vector_size(16), aligned(4)));
typedef int32_t Flags __attribute__((vector_size(16)));

#if defined(__SSE2__)
#include <emmintrin.h>
#define SHIFTED(a, places) ((Quad)_mm_slli_si128((__m128i)(a), 4 * (places)))
static inline Quad larger(Quad a, Quad b) { return _mm_max_ps(a, b); }
static inline uint64_t bits_of(Flags flags) { return (unsigned)_mm_movemask_ps((__m128)flags); }
#else
#include <arm_neon.h>
#define SHIFTED(a, places) ((Quad)vextq_f32(vdupq_n_f32(0), (a), 4 - (places)))
static inline Quad larger(Quad a, Quad b) { return vmaxq_f32(a, b); }
static inline uint64_t bits_of(Flags flags) { return vaddvq_u32((uint32x4_t)(flags & (Flags){1, 2, 4, 8})); }
#endif

static inline Quad four(float value) { return (Quad){value, value, value, value}; }
static inline Quad four_of_last(Quad a) { return four(a[3]); }
static inline float first_of(Quad a) { return a[0]; }
static inline Quad where_within(Quad a, Quad limit, Quad value) { return (Quad)((a <= limit) & (Flags)value); }
static inline uint64_t bits_from(Quad a, Quad limit) { return bits_of(a >= limit); }

static inline Quad running_sums(Quad a) {
    a += SHIFTED(a, 1);
    return a + SHIFTED(a, 2);
}

static inline Quad four_of_largest(Quad a) {
    a = larger(a, (Quad){a[1], a[0], a[3], a[2]});
    return larger(a, (Quad){a[2], a[3], a[0], a[1]});
}
#endif
