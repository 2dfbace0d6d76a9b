# The memory of a sweep: partial lines, found by their remaining nodes. Sets are compared in full.

cdef struct State:
    int64_t weight  # of the assigned nodes
    int parent
    int place  # of its last station
    int passed  # the places below this one are used or given up
    int operators
    int moves  # those that are certain: of assigned tasks, and of tasks whose place has been passed
    int stays  # assigned tasks that are at today's station
    int is_stale  # a better state with the same nodes has come since


@cython.final
cdef class States:
    cdef int words, count
    cdef int64_t allowance, stride
    cdef Buffer memory  # each a State, and then its remaining nodes
    cdef uint64_t* table  # the high half of the hash, and the state's number + 1
    cdef int64_t table_size

    def __cinit__(self, int words, int64_t allowance):
        self.words, self.allowance, self.stride = words, allowance, sizeof(State) + 8 * words

    def __dealloc__(self):
        free(self.memory.data)
        free(self.table)

    cdef inline State* state(self, int number) noexcept nogil:
        return <State*>(self.memory.data + number * self.stride)

    cdef inline uint64_t* nodes(self, int number) noexcept nogil:
        return <uint64_t*>(self.state(number) + 1)

    cdef int add(self, const State* new, const uint64_t* nodes) noexcept nogil:
        """The new state's number; -1 if one with the same nodes is no worse in any respect; -2 if there is no room.

        Pointers to states do not survive this call.
        """
        if 2 * <int64_t>self.count >= self.table_size and not self.grow_table():
            return -2
        cdef uint64_t hash = 0
        cdef int word, number
        cdef State* old
        for word in range(self.words):
            hash = scramble(hash ^ nodes[word])
        hash >>= 32
        cdef int64_t at = hash & (self.table_size - 1)
        while self.table[at]:
            number = <int>(self.table[at] & 0xFFFFFFFFULL) - 1
            if self.table[at] >> 32 == hash and memcmp(self.nodes(number), nodes, 8 * self.words) == 0:
                old = self.state(number)
                if is_no_worse(old, new):
                    return -1
                old.is_stale |= is_no_worse(new, old)
            at = (at + 1) & (self.table_size - 1)
        if not reserve(&self.memory, (self.count + 1) * self.stride, &self.allowance):
            return -2
        self.state(self.count)[0] = new[0]
        memcpy(self.nodes(self.count), nodes, 8 * self.words)
        self.count += 1
        self.table[at] = hash << 32 | self.count
        return self.count - 1

    cdef bint grow_table(self) noexcept nogil:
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
        free(self.table)
        self.allowance -= 8 * (size - self.table_size)
        self.table, self.table_size = table, size
        return True


cdef inline bint is_no_worse(const State* one, const State* other) noexcept nogil:
    """An empty place costs nothing, so the state that has passed fewer can do all that the other can."""
    return one.operators <= other.operators and one.passed <= other.passed and one.stays >= other.stays
