"""The beam and the exact searches. They are one module, so that their shared steps are inlined."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int64_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcmp, memcpy

from alb_ext.kernel._bits cimport add, has, lowest_bit, remove
from alb_ext.kernel._budget cimport Budget
from alb_ext.kernel._graph cimport Graph
from alb_ext.kernel._memory cimport Buffer, reserve
from alb_ext.kernel._random cimport random_fraction, scramble
from alb_ext.solvers.schedules._workplace cimport MOST_OPERATORS, NO_TASK, Operator, Step, Workplace, count_bits
from alb_ext.solvers.stationwise._contents cimport NEVER, Contents
from alb_ext.solvers.stationwise._frontier cimport NO_TRAIL, Frontier, State, Trail, key_of

import numpy as np

include "_layers.pxi"
include "_families.pxi"
include "_beam.pxi"
include "_branching.pxi"
include "_tours.pxi"
include "_tour_search.pxi"
include "_all_loads.pxi"
