"""Simulated annealing over schedules. A task moves to another station, operator or place in the order, or two swap.

Stations lie in slots, some of them empty, so that one can open or close anywhere. Precedence always holds. The cycle
time and the rules on a station's contents may be broken on the way, at a price. The annealer claims nothing.
"""

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from alb_ext.kernel._budget cimport Budget
from alb_ext.kernel._graph cimport Graph
from alb_ext.kernel._random cimport random_below
from alb_ext.solvers.schedules._workplace cimport MOST_OPERATORS, NO_TASK, Operator, Workplace, count_bits
from alb_ext.solvers.stationwise._contents cimport Contents

import numpy as np

from alb_ext.solvers.schedules import tuning

include "_costs.pxi"
include "_annealing.pxi"
