cimport cython

from fastplan._kernels.common cimport earlier, index_t, later, tick_t


cdef struct Stretch:
    # Open time. `before` and `after` are the calendar's working time since 0, at its opening and at its closing.
    tick_t opens
    tick_t before
    tick_t after


cdef struct Buckets:
    # Bucket b of a calendar names a stretch at or before that of the value b << shift, so a look-up walks a step or two.
    index_t first
    index_t last
    index_t shift


cdef struct Machine:
    Buckets by_time
    Buckets by_work
    index_t downtime_end
    unsigned char has_calendar
    unsigned char simple  # never closed, never down, and without changeovers


cdef struct Downtime:
    tick_t earliest
    tick_t latest
    tick_t duration
    tick_t earliest_worked
    tick_t latest_worked


cdef struct State:
    # A machine after a task.
    tick_t end
    tick_t worked     # the working time since 0, at `end`
    index_t row       # of the changeovers from the task's family
    index_t downtime  # the first that is still to come


@cython.final
cdef class Timeline:
    cdef Machine[::1] machine
    cdef State[::1] fresh  # by machine: before its first task
    cdef Stretch[::1] stretch
    cdef index_t[::1] bucket
    cdef Downtime[::1] downtime  # by machine, and then by latest start
    cdef const index_t[::1] choice_row, choice_column
    cdef const tick_t[::1] changeovers

    cdef Buckets fill(self, index_t first, index_t end, index_t bucket, bint by_work) noexcept nogil
    cdef tick_t end_alone(self, index_t machine, tick_t ready, tick_t time) noexcept nogil

    cdef inline index_t near(self, Buckets buckets, tick_t value) noexcept nogil:
        return self.bucket[buckets.first + earlier(value >> buckets.shift, buckets.last)]

    cdef inline tick_t worked_by(self, index_t machine, tick_t moment) noexcept nogil:
        if not self.machine[machine].has_calendar:
            return moment
        cdef index_t at = self.near(self.machine[machine].by_time, moment)
        while self.stretch[at + 1].opens <= moment:
            at += 1
        return earlier(self.stretch[at].before + moment - self.stretch[at].opens, self.stretch[at].after)

    cdef inline tick_t done_at(self, index_t machine, tick_t worked) noexcept nogil:
        """The first moment by which the machine has worked this long: a shift's end, not the next one's start."""
        if not self.machine[machine].has_calendar:
            return worked
        cdef index_t at = self.near(self.machine[machine].by_work, worked)
        while self.stretch[at].after < worked:
            at += 1
        return self.stretch[at].opens + worked - self.stretch[at].before

    cdef inline tick_t begun_at(self, index_t machine, tick_t worked) noexcept nogil:
        return self.done_at(machine, worked + 1) - 1

    cdef inline tick_t changeover(self, State state, index_t choice) noexcept nogil:
        return self.changeovers[state.row + self.choice_column[choice]] if state.row else 0

    cdef inline State begin(
        self, index_t machine, State state, tick_t change, tick_t ready, tick_t time, index_t lets
    ) noexcept nogil:
        """The state with `worked` at the earliest start of this much work, and the downtimes before it passed.

        The work and its changeover are one block that no downtime touches. A downtime goes first if it must, if that
        delays nothing, or if it is among the first `lets`. It then starts as early as it may.
        """
        cdef tick_t over
        cdef Downtime* down
        state.worked += change
        if ready > state.end:
            state.worked = later(state.worked, self.worked_by(machine, ready))
        while state.downtime < self.machine[machine].downtime_end:
            down = &self.downtime[state.downtime]
            if state.worked + time <= down.earliest_worked:
                break
            over = earlier(later(down.earliest, state.end), down.latest) + down.duration
            over = self.worked_by(machine, over) + change
            if over > state.worked:
                if lets <= 0 and state.worked + time <= down.latest_worked:
                    break
                state.worked = over
            state.downtime += 1
            lets -= 1
        return state

    cdef inline State after(
        self, index_t machine, State state, index_t choice, tick_t ready, tick_t time, index_t lets
    ) noexcept nogil:
        """The machine's state after it has done a task next, as early as it can. `time` is above 0."""
        if self.machine[machine].simple:
            state.end = state.worked = later(state.end, ready) + time
            return state
        state = self.begin(machine, state, self.changeover(state, choice), ready, time, lets)
        state.worked += time
        state.end = self.done_at(machine, state.worked)
        state.row = self.choice_row[choice]
        return state
