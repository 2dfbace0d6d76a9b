"""The kernels of flow, compiled for AVX-512."""

include "_kernels.pxi"
