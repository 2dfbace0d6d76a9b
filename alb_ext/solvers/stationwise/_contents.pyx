"""Kinds, totals, tasks that stay apart or go together, and allowed stations, kept as a station is filled."""

cimport cython
from libc.stdint cimport uint64_t

from alb_ext.kernel._bits cimport has

import numpy as np


@cython.final
cdef class Contents:
    def __cinit__(self, rules):
        self.has_limits, self.has_places = rules.has_limits, rules.has_places
        self.first_kind, self.kinds = rules.kinds
        self.first_apart, self.apart = rules.apart
        self.column_of, self.most_kinds = rules.column_of, rules.most_kinds
        self.amounts, self.most_amounts = rules.amounts, rules.most_amounts
        self.group_of, self.group_size = rules.group_of, rules.group_size
        self.row_of, self.allowed, self.opens, self.due = rules.row_of, rules.allowed, rules.opens, rules.due
        self.holders, self.kind_count = np.zeros_like(rules.column_of), np.zeros_like(rules.most_kinds)
        self.totals, self.members = np.zeros_like(rules.most_amounts), np.zeros_like(rules.group_size)
        self.blocked = rules.is_impossible.astype(np.intc)

    cdef bint keeps_limits(self, int node) noexcept nogil:
        cdef int at, kind, column = -1, count = 0
        if self.blocked[node]:
            return False
        for at in range(self.totals.shape[0]):
            if self.totals[at] + self.amounts[node, at] > self.most_amounts[at]:
                return False
        for at in range(self.first_kind[node], self.first_kind[node + 1]):  # they are listed column by column
            kind = self.kinds[at]
            if self.column_of[kind] != column:
                column = self.column_of[kind]
                count = self.kind_count[column]
            count += self.holders[kind] == 0
            if count > self.most_kinds[column]:
                return False
        return True

    cdef void count(self, int node, int change) noexcept nogil:
        """The node joins the station, for a change of 1, or leaves it, for -1."""
        cdef int at, kind, group = self.group_of[node]
        for at in range(self.totals.shape[0]):
            self.totals[at] += change * self.amounts[node, at]
        for at in range(self.first_kind[node], self.first_kind[node + 1]):
            kind = self.kinds[at]
            self.kind_count[self.column_of[kind]] -= self.holders[kind] > 0
            self.holders[kind] += change
            self.kind_count[self.column_of[kind]] += self.holders[kind] > 0
        for at in range(self.first_apart[node], self.first_apart[node + 1]):
            self.blocked[self.apart[at]] += change
        self.open_groups -= 0 < self.members[group] < self.group_size[group]
        self.members[group] += change
        self.open_groups += 0 < self.members[group] < self.group_size[group]

    cdef int earliest_due(self, const uint64_t* nodes) noexcept nogil:
        cdef int node, due = NEVER
        if self.has_places:
            for node in range(self.due.shape[0]):
                if has(nodes, node):
                    due = min(due, self.due[node])
        return due
