"""The times that follow from a sequence: once as planned, or many times over with other durations."""

import numpy as np

cimport cython

from fastplan._kernels.common cimport index_t, later, tick_t
from fastplan._kernels.shop.timing.timeline cimport State, Timeline, downtime_start


cdef struct Step:
    # Steps lie in the order of the replay, and name one another by their place in it.
    tick_t release
    tick_t time
    index_t machine
    index_t mode
    index_t downtimes_before
    index_t predecessor_end  # its predecessors follow those of the step before


cdef Step _step
_STEP = np.asarray(<Step[:1]>&_step).dtype


@cython.final
cdef class Replay:
    """Steps are in an order that rises along every job and machine, so one pass times them all."""

    cdef Timeline timeline
    cdef Step[::1] step
    cdef const index_t[::1] predecessor, predecessor_link, place

    def __init__(self, tasks, order, mode, downtimes_before):
        self.timeline = Timeline(tasks)
        place = np.empty(len(order), np.int32)
        place[order] = np.arange(len(order))
        successor = place[tasks.next_task]
        links = np.argsort(successor).astype(np.int32)
        self.place, self.predecessor, self.predecessor_link = place, np.repeat(place, np.diff(tasks.next_first))[links], links
        mode = mode[order]
        self.step = np.rec.fromarrays(
            [tasks.release[order], tasks.mode_time[mode], tasks.mode_machine[mode], mode, downtimes_before[order],
             np.cumsum(np.bincount(successor, minlength=len(order)))], _STEP,
        )

    def times(self):
        """By task: start, end, and the changeover's row.

        By downtime: the first and last start that the tasks leave it.
        """
        cdef Timeline timeline = self.timeline
        cdef State[:, ::1] state = np.array(timeline.fresh)[:, None].copy()
        cdef tick_t[:, ::1] end = np.empty((self.step.shape[0], 1), np.int64)
        cdef tick_t[::1] start = np.empty(self.step.shape[0], np.int64)
        cdef index_t[::1] row = np.zeros(self.step.shape[0], np.int32)
        cdef tick_t[:, ::1] room = np.empty((timeline.downtime.shape[0], 2), np.int64)
        cdef index_t at, machine, down
        cdef tick_t begin
        cdef State before
        cdef bint is_split
        with nogil:
            for at in range(self.step.shape[0]):
                machine = self.step[at].machine
                self.await_predecessors(at, end)
                if machine < 0:
                    start[at] = end[at, 0]
                    self.take(at, 0, self.step[at].time, state, end)
                    continue
                before = state[machine, 0]
                self.take(at, 0, self.step[at].time, state, end)
                begin = state[machine, 0].worked - self.step[at].time
                start[at], row[at] = timeline.begun_at(machine, begin), before.row
                begin = timeline.begun_at(machine, begin - timeline.changeover(before, self.step[at].mode))
                is_split = False
                for down in range(before.downtime, state[machine, 0].downtime):
                    room[down, 0] = downtime_start(&timeline.downtime[down], before.end)
                    room[down, 1] = begin - timeline.downtime[down].duration
                    is_split |= room[down, 1] < room[down, 0]
                if is_split:  # the changeover needs the time between them, just as they lie
                    for down in range(before.downtime, state[machine, 0].downtime):
                        room[down, 1] = room[down, 0]
            for machine in range(state.shape[0]):
                for down in range(state[machine, 0].downtime, timeline.machine[machine].downtime_end):
                    room[down, 0], room[down, 1] = state[machine, 0].end, timeline.downtime[down].latest
        return np.take(start, self.place), np.take(end, self.place), np.take(row, self.place), np.asarray(room)

    def sample(self, const float[:, ::1] factors, const index_t[::1] watched):
        """The ends of the watched tasks, a row for each row of factors on the steps' times.

        The samples take each step side by side, for they mostly branch alike.
        """
        cdef index_t samples = factors.shape[0], sample, at
        cdef State[:, ::1] state = np.repeat(np.asarray(self.timeline.fresh)[:, None], samples, axis=1)
        cdef tick_t[:, ::1] end = np.empty((self.step.shape[0], samples), np.int64)
        with nogil:
            for at in range(self.step.shape[0]):
                self.await_predecessors(at, end)
                for sample in range(samples):
                    self.take(at, sample, <tick_t>(self.step[at].time * <double>factors[sample, at] + 0.5), state, end)
        return np.asarray(end)[np.take(self.place, watched)].T

    cdef inline void await_predecessors(self, index_t at, tick_t[:, ::1] end) noexcept nogil:
        """Puts the moments at which the step is ready where its ends will be."""
        cdef index_t arc, other, link, sample
        cdef tick_t wait
        for sample in range(end.shape[1]):
            end[at, sample] = self.step[at].release
        for arc in range(self.step[at - 1].predecessor_end if at else 0, self.step[at].predecessor_end):
            other, link = self.predecessor[arc], self.predecessor_link[arc]
            wait = self.timeline.ready_after(link, self.step[other].mode, 0)
            for sample in range(end.shape[1]):
                end[at, sample] = later(end[at, sample], end[other, sample] + wait)

    cdef inline void take(
        self, index_t at, index_t sample, tick_t time, State[:, ::1] state, tick_t[:, ::1] end
    ) noexcept nogil:
        cdef Step* step = &self.step[at]
        if step.machine < 0:
            end[at, sample] += time
        else:
            state[step.machine, sample] = self.timeline.after(
                step.machine, state[step.machine, sample], step.mode, end[at, sample], later(time, 1), step.downtimes_before
            )
            end[at, sample] = state[step.machine, sample].end
