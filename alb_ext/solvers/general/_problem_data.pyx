"""A line with its rules, as the general searches see it."""

cimport cython
from libc.stdint cimport int64_t

import numpy as np


@cython.final
cdef class ProblemData:
    def __cinit__(self, nodes, capacity):
        self.graph, self.size, self.task_count = nodes.graph, nodes.graph.size, len(nodes.node_of)
        self.is_u, self.is_rebalancing = nodes.is_u, nodes.is_rebalancing
        self.lead, self.span = nodes.lead, nodes.span
        self.amounts, self.amount_count, self.first_total = nodes.amounts, nodes.amounts.shape[1], nodes.first_total
        if self.amount_count > MOST_AMOUNTS:
            raise ValueError("too many amounts")
        self.limits, self.most_operators = capacity.limits, len(capacity.limits) - 1
        self.share, self.cycle, self.z = capacity.share, capacity.cycle, capacity.z
        self.model_scale, self.model_z = capacity.model_scale, capacity.model_z
        self.margined_models = len(capacity.model_scale)
        self.first_value, self.values = nodes.values
        self.limit_of_value, self.distinct_limits = nodes.limit_of_value, nodes.distinct_limits
        self.first_apart, self.apart = nodes.apart
        self.can_clash = (np.diff(nodes.values[0]) + np.diff(nodes.apart[0]) > 0).astype(np.uint8)
        self.first_home, self.homes = nodes.homes
        self.place_count, self.allowed_row, self.allowed = nodes.places.count, nodes.places.row, nodes.places.bits
        self.first_place, self.last_place, self.due = nodes.places.first, nodes.places.last, nodes.places.due

    def operators_for(self, const int64_t[:, ::1] loads not None):
        """The fewest for each row of amounts; 0 where no number of operators will do."""
        cdef int[::1] operators = np.zeros(loads.shape[0], np.intc)
        cdef int row, count
        if loads.shape[1] != self.amount_count:
            raise ValueError("a load needs a column for each amount")
        for row in range(loads.shape[0]):
            for count in range(1, self.most_operators + 1):
                if self.fits(&loads[row, 0], count):
                    operators[row] = count
                    break
        return np.asarray(operators)
