"""What the processor and the operating system support. Compiled without vector flags, so it loads anywhere."""

cdef extern from *:
    """
    #if defined(__x86_64__)
    #define SUPPORTS(feature) __builtin_cpu_supports(feature)
    #else
    #define SUPPORTS(feature) 0
    #endif
    #define HAS_AVX2 SUPPORTS("avx2")
    #define HAS_AVX512 (SUPPORTS("avx512f") && SUPPORTS("avx512bw") && SUPPORTS("avx512dq") && SUPPORTS("avx512vl"))
    """
    bint HAS_AVX2, HAS_AVX512


def supported():
    return (("avx512",) if HAS_AVX512 else ()) + (("avx2",) if HAS_AVX2 else ()) + ("baseline",)
