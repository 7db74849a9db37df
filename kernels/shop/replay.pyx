"""The times that follow from a sequence: once as planned, or many times over with other durations."""

import numpy as np

cimport cython

from fastplan._kernels.common cimport index_t, later, tick_t
from fastplan._kernels.shop.timeline cimport State, Timeline


cdef struct Step:
    # Steps lie in the order of the replay, and name one another by their place in it.
    tick_t release
    tick_t time
    index_t machine
    index_t choice
    index_t lets
    index_t leader_end  # its leaders follow those of the step before


@cython.final
cdef class Replay:
    cdef Timeline timeline
    cdef Step[::1] step
    cdef const index_t[::1] leader, place
    cdef State[::1] state
    cdef tick_t[::1] end

    def __init__(self, tasks, order, choice, lets):
        self.timeline = Timeline(tasks)
        place = np.empty(len(order), np.int32)
        place[order] = np.arange(len(order))
        follower = place[tasks.next_task]
        self.place, self.leader = place, np.repeat(place, np.diff(tasks.next_first))[np.argsort(follower)]
        choice = choice[order]
        self.step = np.rec.fromarrays(
            [tasks.release[order], tasks.choice_time[choice], tasks.choice_machine[choice], choice, lets[order],
             np.cumsum(np.bincount(follower, minlength=len(order)))], formats="i8,i8,i4,i4,i4,i4",
        )
        self.state, self.end = self.timeline.fresh.copy(), np.empty(len(order), np.int64)

    def times(self):
        """By task: start, end, and the changeover's row. By downtime: the first and last start that the tasks leave it."""
        cdef Timeline timeline = self.timeline
        cdef tick_t[::1] start = np.empty_like(self.end)
        cdef index_t[::1] row = np.zeros(self.step.shape[0], np.int32)
        cdef tick_t[:, ::1] room = np.empty((timeline.downtime.shape[0], 2), np.int64)
        cdef index_t at, machine, down
        cdef tick_t begin
        cdef State before, state
        with nogil:
            self.state[:] = timeline.fresh
            for at in range(self.step.shape[0]):
                machine = self.step[at].machine
                if machine < 0:
                    self.take(at, self.step[at].time)
                    start[at] = self.end[at] - self.step[at].time
                    continue
                before = self.state[machine]
                self.take(at, self.step[at].time)
                state = self.state[machine]
                begin = state.worked - self.step[at].time
                start[at], row[at] = timeline.begun_at(machine, begin), before.row
                begin = timeline.begun_at(machine, begin - timeline.changeover(before, self.step[at].choice))
                for down in range(before.downtime, state.downtime):
                    room[down, 0], room[down, 1] = before.end, begin - timeline.downtime[down].duration
            for machine in range(self.state.shape[0]):
                for down in range(self.state[machine].downtime, timeline.machine[machine].downtime_end):
                    room[down, 0], room[down, 1] = self.state[machine].end, timeline.downtime[down].latest
        return np.take(start, self.place), np.take(self.end, self.place), np.take(row, self.place), np.asarray(room)

    def sample(self, const float[:, ::1] factors, const index_t[::1] watched):
        """The ends of the watched tasks, a row for each row of factors on the steps' times."""
        cdef tick_t[:, ::1] ends = np.empty((factors.shape[0], watched.shape[0]), np.int64)
        cdef index_t sample, at
        with nogil:
            for sample in range(factors.shape[0]):
                for at in range(self.state.shape[0]):
                    self.state[at] = self.timeline.fresh[at]
                for at in range(self.step.shape[0]):
                    self.take(at, <tick_t>(self.step[at].time * <double>factors[sample, at] + 0.5))
                for at in range(watched.shape[0]):
                    ends[sample, at] = self.end[self.place[watched[at]]]
        return np.asarray(ends)

    cdef inline void take(self, index_t at, tick_t time) noexcept nogil:
        cdef Step* step = &self.step[at]
        cdef tick_t ready = step.release
        cdef index_t link
        for link in range(self.step[at - 1].leader_end if at else 0, step.leader_end):
            ready = later(ready, self.end[self.leader[link]])
        if step.machine < 0:
            self.end[at] = ready + time
        else:
            self.state[step.machine] = self.timeline.after(
                step.machine, self.state[step.machine], step.choice, ready, later(time, 1), step.lets
            )
            self.end[at] = self.state[step.machine].end
