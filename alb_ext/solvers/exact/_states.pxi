# The memory of branch, bound and remember: every set of remaining tasks met so far, and the fewest stations that
# led to it. Sets are compared in full, so a collision of hashes costs time and nothing else.
# It assumes that how a line can go on depends on those tasks alone, and not on the place that has been reached.

cdef struct Node:
    int parent
    unsigned short stations, at_front  # filled so far, in all and from the front
    unsigned short end  # from which its last station was filled
    unsigned short attempts  # at an enumeration of its loads that was cut short


cdef int NODE_BYTES = 16


@cython.final
cdef class States:
    cdef int words, count
    cdef int64_t allowance
    cdef Buffer nodes  # each a Node, and then its remaining tasks
    cdef uint64_t* table  # the high half of the hash, and the node's number + 1
    cdef int64_t table_size

    def __cinit__(self, int words, int64_t allowance):
        self.words, self.allowance = words, allowance

    def __dealloc__(self):
        free(self.nodes.data)
        free(self.table)

    cdef inline Node* node(self, int number) noexcept nogil:
        return <Node*>(self.nodes.data + <int64_t>number * (NODE_BYTES + 8 * self.words))

    cdef inline uint64_t* tasks(self, int number) noexcept nogil:
        return <uint64_t*>(<char*>self.node(number) + NODE_BYTES)

    cdef int find_or_add(self, const uint64_t* tasks, Budget budget) noexcept nogil:
        """The node of these tasks, or -1 if there is no room. Pointers to nodes do not survive this call."""
        if 2 * <int64_t>self.count >= self.table_size and not self.grow_table(budget):
            return -1
        cdef uint64_t hash = 0
        cdef int word, number
        for word in range(self.words):
            hash = scramble(hash ^ tasks[word])
        hash >>= 32
        cdef int64_t at = hash & (self.table_size - 1)
        while self.table[at]:
            number = <int>(self.table[at] & 0xFFFFFFFFULL) - 1
            if self.table[at] >> 32 == hash and memcmp(self.tasks(number), tasks, 8 * self.words) == 0:
                return number
            at = (at + 1) & (self.table_size - 1)
        if not reserve(&self.nodes, (self.count + <int64_t>1) * (NODE_BYTES + 8 * self.words), &self.allowance):
            return -1
        memcpy(self.tasks(self.count), tasks, 8 * self.words)
        self.node(self.count).stations = 0xFFFF
        self.count += 1
        self.table[at] = hash << 32 | self.count
        return self.count - 1

    cdef bint grow_table(self, Budget budget) noexcept nogil:
        cdef int64_t old, at, size = max(2 * self.table_size, 256)
        cdef uint64_t* table = NULL
        if 8 * size <= self.allowance and size <= 1 << 30:
            table = <uint64_t*>calloc(size, 8)
        if table == NULL:
            return False
        for old in range(self.table_size):
            if self.table[old]:
                at = (self.table[old] >> 32) & (size - 1)
                while table[at]:
                    at = (at + 1) & (size - 1)
                table[at] = self.table[old]
            if budget.spend(2):
                free(table)
                return False
        free(self.table)
        self.allowance -= 8 * (size - self.table_size)
        self.table, self.table_size = table, size
        return True
