"""The kernels of flow, compiled for AVX2."""

include "_kernels.pxi"
