# The changes that the annealer tries. Each returns False if it cannot be made, and is then rolled back.

cdef enum:  # their shares, in per cent
    SLOT_TRADES = 3
    PERSON_CHANGES = 10
    REORDERINGS = 20
    SWAPS = 50  # of the moves to a station that has work


cdef class Changes(Slots):
    @cython.final
    cdef bint change_something(self) noexcept nogil:
        cdef int task = self.draw(self.graph.size), kind = self.draw(100)
        cdef int source = self.spans[task].first if self.draw(2) else self.spans[task].last
        cdef int earliest = self.earliest(task), destination
        if kind < SLOT_TRADES:
            return self.trade_slots(self.slot_at(source) - self.draw(2))
        if kind < SLOT_TRADES + PERSON_CHANGES and self.evaluator.person_count:
            return self.change_person(self.slot_at(source))
        if kind >= 100 - REORDERINGS and self.evaluator.has_order:
            destination = source
        elif self.evaluator.is_divisible[task] and self.draw(2):
            return self.pass_units(task, source)
        else:
            destination = earliest + self.draw(self.latest(task) - earliest + 1)
            destination = self.homewards(task, destination, earliest)
        if destination == source and not self.evaluator.has_order:
            return False
        return self.move_or_swap(task, source, destination) and self.keeps_its_shape()

    @cython.final
    cdef inline int earliest(self, int task) noexcept nogil:
        cdef int arc, position = 0
        for arc in range(self.graph.first_predecessor[task], self.graph.first_predecessor[task + 1]):
            position = max(position, self.spans[self.graph.predecessors[arc]].last)
        return position

    @cython.final
    cdef inline int latest(self, int task) noexcept nogil:
        cdef int arc, position = self.position(0, True) if self.evaluator.is_u else self.slot_count - 1
        for arc in range(self.graph.first_successor[task], self.graph.first_successor[task + 1]):
            position = min(position, self.spans[self.graph.successors[arc]].first)
        return position

    @cython.final
    cdef inline int homewards(self, int task, int destination, int earliest) noexcept nogil:
        """Most spare slots are passed over for the next station, since few moves gain by opening one."""
        if self.draw(4):
            while destination > earliest and self.slots[self.slot_at(destination)].station.length == 0:
                destination -= 1
        return destination

    # Tasks

    @cython.final
    cdef bint move_or_swap(self, int task, int source, int destination) noexcept nogil:
        cdef const Station* target = &self.slots[self.slot_at(destination)].station
        cdef int other_position, crew = 0
        cdef Job other = Job(NO_TASK, 0, 0, False)
        if target.length and self.draw(100) < SWAPS:
            other = target.jobs[self.draw(target.length)]
        if other.task == NO_TASK or other.task == task:
            return self.move_group(task, source, destination, 0)
        crew = self.slots[self.slot_at(source)].station.jobs[self.find(self.slot_at(source), task)].crew
        other_position = self.position(self.slot_at(destination), other.is_returning)
        if not self.move_group(task, source, destination, other.crew):
            return False
        if self.find(self.slot_at(destination), other.task) < 0:
            return False
        if self.spans[other.task].first == self.spans[other.task].last:
            other_position = self.spans[other.task].first
        return self.move_group(other.task, other_position, source, crew)

    @cython.final
    cdef bint move_group(self, int task, int source, int destination, int crew) noexcept nogil:
        """The tasks of its group that are at its station go along, each on its own leg."""
        cdef int slot = self.slot_at(source), target = self.slot_at(destination), at = 0
        cdef int group = self.evaluator.contents.group_of[task]
        cdef const Station* station = &self.slots[slot].station
        cdef Job job
        if not self.move(task, slot, destination, self.evaluator.bundle, crew):
            return False
        while slot != target and self.evaluator.contents.is_in_a_group(task) and at < station.length:
            job = station.jobs[at]
            if self.evaluator.contents.group_of[job.task] != group:
                at += 1
            elif not self.move(job.task, slot, self.position(target, job.is_returning), job.units, job.crew):
                return False
        return True

    @cython.final
    cdef bint pass_units(self, int task, int source) noexcept nogil:
        """To the station before or after. Few units are drawn more often than many."""
        cdef int step = 1 if self.draw(2) else -1, slot = source + step
        if self.draw(8):
            slot = self.neighbour(source, step)
        if not 0 <= slot < self.slot_count:
            return False
        cdef int units = 1 + self.draw(1 + self.draw(self.evaluator.bundle))
        return self.move(task, source, slot, units, 0) and self.keeps_its_shape()

    @cython.final
    cdef bint move(self, int task, int slot, int destination, int units, int crew) noexcept nogil:
        """Up to so many of the units that the slot has. `crew` is one to prefer, or 0."""
        cdef int target = self.slot_at(destination), at = self.find(slot, task)
        cdef Station* source = self.touch(slot)
        cdef Station* station = self.touch(target)
        if source == NULL or station == NULL or station.length == self.capacity:
            return False
        if self.moved_count == self.moved.shape[0]:
            return False
        units = min(units, source.jobs[at].units)
        source.jobs[at].units -= units
        if source.jobs[at].units == 0:
            source.length -= 1
            for at in range(at, source.length):
                source.jobs[at] = source.jobs[at + 1]
        at = self.find(target, task) if self.evaluator.bundle > 1 else -1
        if at >= 0:
            station.jobs[at].units += units
        elif not self.insert(station, Job(task, units, self.draw_crew(task, station, crew), destination != target)):
            return False
        self.set_span(task, self.span_with(task, destination))
        return True

    @cython.final
    cdef Span span_with(self, int task, int destination) noexcept nogil:
        cdef Span span = Span(destination, destination)
        cdef int slot
        if self.evaluator.bundle > 1:
            for slot in range(self.spans[task].first, self.spans[task].last + 1):
                if self.find(slot, task) >= 0:
                    span = Span(min(span.first, slot), max(span.last, slot))
        return span

    @cython.final
    cdef inline int find(self, int slot, int task) noexcept nogil:
        cdef int at
        for at in range(self.slots[slot].station.length):
            if self.slots[slot].station.jobs[at].task == task:
                return at
        return -1

    @cython.final
    cdef int draw_crew(self, int task, const Station* station, int preferred) noexcept nogil:
        """Mostly the crew that is preferred, or else operators who work there already."""
        cdef int crew = 0, choices, _member, _step
        if not self.evaluator.is_side_by_side:
            return 1
        if preferred == 0 or self.draw(8) == 0:
            preferred = station.seats if self.draw(8) else 0
        for _member in range(self.evaluator.crews[task]):
            choices = self.evaluator.able[task] & ~crew
            if choices & preferred:
                choices &= preferred
            elif choices & station.seats and preferred:
                choices &= station.seats
            for _step in range(self.draw(count_bits(choices))):
                choices &= choices - 1
            crew |= choices & -choices
        return crew

    @cython.final
    cdef bint insert(self, Station* station, Job job) noexcept nogil:
        """After its predecessors and before its successors on its leg; mostly beside a task with the same tool."""
        cdef int earliest = 0, latest = station.length, at, arc, chosen = station.length, alike = 0
        if self.evaluator.has_order:
            for at in range(station.length):
                if station.jobs[at].is_returning != job.is_returning:
                    continue
                for arc in range(self.graph.first_predecessor[job.task], self.graph.first_predecessor[job.task + 1]):
                    if self.graph.predecessors[arc] == station.jobs[at].task:
                        earliest = at + 1
                for arc in range(self.graph.first_successor[job.task], self.graph.first_successor[job.task + 1]):
                    if self.graph.successors[arc] == station.jobs[at].task:
                        latest = min(latest, at)
            if earliest > latest:
                return False
            chosen = earliest + self.draw(latest - earliest + 1)
        if self.evaluator.column_count and self.draw(4):
            for at in range(max(earliest - 1, 0), min(latest + 1, station.length)):
                if station.jobs[at].crew & job.crew and self.is_alike(station.jobs[at].task, job.task):
                    alike += 1
                    if self.draw(alike) == 0:
                        chosen = min(max(at + self.draw(2), earliest), latest)
        for at in range(station.length, chosen, -1):
            station.jobs[at] = station.jobs[at - 1]
        station.jobs[chosen], station.length = job, station.length + 1
        return True

    @cython.final
    cdef inline bint is_alike(self, int task, int other) noexcept nogil:
        return self.evaluator.kinds[task, 0] == self.evaluator.kinds[other, 0]

    # Whole stations, and people

    @cython.final
    cdef bint trade_slots(self, int first) noexcept nogil:
        """Two neighbours trade places. So an empty slot can wander, and a station can become another of today's."""
        if first < 0 or first + 1 >= self.slot_count:
            return False
        cdef Station* one = self.touch(first)
        cdef Station* other = self.touch(first + 1)
        cdef int slot, at, task
        cdef Span span
        one[0], other[0] = other[0], one[0]
        one.place, other.place = other.place, one.place
        for slot in range(first, first + 2):
            for at in range(self.slots[slot].station.length):
                task = self.slots[slot].station.jobs[at].task
                if self.spans[task].first != self.spans[task].last and one.length and other.length:
                    return False
                span = self.span_with(task, self.position(slot, self.slots[slot].station.jobs[at].is_returning))
                self.set_span(task, span)
        return self.keeps_its_shape()

    @cython.final
    cdef bint change_person(self, int slot) noexcept nogil:
        """Someone trades places with anyone else. Where people take turns, one may also come or go."""
        cdef Station* station = self.touch(slot)
        cdef int seat = self.draw_seat(station.seats), person = station.people[seat], other_seat
        cdef Station* other
        if not self.evaluator.is_side_by_side and self.evaluator.seat_count > 1 and self.draw(2):
            station.seats = 2 * station.seats + 1 if self.draw(2) else station.seats >> 1
            return station.seats != 0 and station.seats >> self.evaluator.seat_count == 0
        if self.draw(self.evaluator.person_count) < self.free_count:
            station.people[seat] = self.people[self.draw(self.free_count)]
            self.count_person(station.people[seat], True)
            self.count_person(person, False)
            return True
        other = self.touch(self.slot_at(self.spans[self.draw(self.graph.size)].first))
        other_seat = self.draw_seat(other.seats)
        station.people[seat], other.people[other_seat] = other.people[other_seat], person
        return True

    @cython.final
    cdef inline int draw_seat(self, int seats) noexcept nogil:
        cdef int _step
        for _step in range(self.draw(count_bits(seats))):
            seats &= seats - 1
        return count_bits((seats & -seats) - 1)

    # What must hold after every change

    @cython.final
    cdef bint keeps_its_shape(self) noexcept nogil:
        cdef int at, task
        for at in range(self.moved_count):
            task = self.moved[at, 0]
            if self.earliest(task) > self.spans[task].first or self.latest(task) < self.spans[task].last:
                return False
        if self.evaluator.bundle > 1:
            for at in range(self.touched_count):
                if not self.is_a_piece_of_one_order(self.touched[at]):
                    return False
        return True

    @cython.final
    cdef bint is_a_piece_of_one_order(self, int slot) noexcept nogil:
        """It shares one task at most with each neighbour, and a task that runs through it is all that it has."""
        cdef const Station* station = &self.slots[slot].station
        cdef int before = self.neighbour(slot, -1), after = self.neighbour(slot, 1)
        cdef int comes = self.task_going_on(slot, -1), goes = self.task_going_on(slot, 1)
        if station.length == 0:
            return True
        if comes < NO_TASK or goes < NO_TASK or (comes == goes != NO_TASK and station.length > 1):
            return False
        return comes == self.task_going_on(before, 1) and goes == self.task_going_on(after, -1)

    @cython.final
    cdef int task_going_on(self, int slot, int step) noexcept nogil:
        """That which the slot shares in this direction; NO_TASK for none, and less than that for several."""
        cdef int at, task, found = NO_TASK
        if 0 <= slot < self.slot_count:
            for at in range(self.slots[slot].station.length):
                task = self.slots[slot].station.jobs[at].task
                if self.spans[task].last > slot if step > 0 else self.spans[task].first < slot:
                    found = task if found == NO_TASK else NO_TASK - 1
        return found

    @cython.final
    cdef inline int neighbour(self, int slot, int step) noexcept nogil:
        """The next slot with work, or one past the end."""
        slot += step
        while 0 <= slot < self.slot_count and self.slots[slot].station.length == 0:
            slot += step
        return slot
