"""The kernels of flow, compiled for the instructions that every processor has."""

include "_kernels.pxi"
