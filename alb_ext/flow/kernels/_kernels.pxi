cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from alb_ext.kernel._budget cimport Budget
from alb_ext.kernel._random cimport random_below, random_word
from alb_ext.swarms.kernels._vector cimport (
    LANES,
    PARTS,
    Floats,
    Words,
    any_above,
    at_least,
    clip,
    floats,
    higher,
    lower,
    nearest,
    pick,
    root,
    shift_left,
    shift_right,
    to_floats,
    where_above,
    where_negative,
    words,
)

import numpy as np

from alb_ext.swarms.kernels._memory import aligned

include "../../swarms/kernels/_streams.pxi"
include "_times.pxi"
include "_unpaced.pxi"
include "_paced.pxi"
