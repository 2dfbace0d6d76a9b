/* Four floats, which every processor handles as one. _roulette.pxi documents each function. */
#ifndef ALB_FLOAT4_H
#define ALB_FLOAT4_H
#include <stdint.h>

typedef float Float4 __attribute__((vector_size(16), aligned(4)));
typedef int32_t Flags __attribute__((vector_size(16)));

#if defined(__SSE2__)
#include <emmintrin.h>
#define SHIFTED(a, places) ((Float4)_mm_slli_si128((__m128i)(a), 4 * (places)))
static inline Float4 larger(Float4 a, Float4 b) { return _mm_max_ps(a, b); }
static inline uint64_t bits_of(Flags flags) { return (unsigned)_mm_movemask_ps((__m128)flags); }
#else
#include <arm_neon.h>
#define SHIFTED(a, places) ((Float4)vextq_f32(vdupq_n_f32(0), (a), 4 - (places)))
static inline Float4 larger(Float4 a, Float4 b) { return vmaxq_f32(a, b); }
static inline uint64_t bits_of(Flags flags) { return vaddvq_u32((uint32x4_t)(flags & (Flags){1, 2, 4, 8})); }
#endif

static inline Float4 four(float value) { return (Float4){value, value, value, value}; }
static inline Float4 four_of_last(Float4 a) { return four(a[3]); }
static inline float first_of(Float4 a) { return a[0]; }
static inline Float4 where_within(Float4 a, Float4 limit, Float4 value) { return (Float4)((a <= limit) & (Flags)value); }
static inline uint64_t bits_from(Float4 a, Float4 limit) { return bits_of(a >= limit); }

static inline Float4 running_sums(Float4 a) {
    a += SHIFTED(a, 1);
    return a + SHIFTED(a, 2);
}

static inline Float4 four_of_largest(Float4 a) {
    a = larger(a, (Float4){a[1], a[0], a[3], a[2]});
    return larger(a, (Float4){a[2], a[3], a[0], a[1]});
}
#endif
