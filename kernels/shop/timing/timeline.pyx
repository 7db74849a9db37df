"""When tasks can run: calendars, downtime, changeovers and waits. Schedulers call the methods in timeline.pxd."""

import numpy as np

cimport cython

from fastplan._kernels.common cimport NEVER, earlier, index_t, later, tick_t


cdef State _state
cdef Buckets _buckets
cdef Stretch _stretch
cdef Downtime _downtime
cdef Machine _machine
STATE = np.asarray(<State[:1]>&_state).dtype
_BUCKETS = np.asarray(<Buckets[:1]>&_buckets).dtype
_STRETCH = np.asarray(<Stretch[:1]>&_stretch).dtype
_DOWNTIME = np.asarray(<Downtime[:1]>&_downtime).dtype
_MACHINE = np.asarray(<Machine[:1]>&_machine).dtype


@cython.final
cdef class Timeline:
    """Says when a task may start, and when it ends. It never changes, so threads share it.

    Each calendar's stretches rise, from an empty one at 0 to an endless one at the horizon. A machine's `State` is all
    that its past means for its next task.
    """

    def __init__(self, tasks):
        hours, downtimes, changeovers = tasks.hours, tasks.downtimes, tasks.changeovers
        self.mode_row, self.mode_column, self.changeovers = changeovers.row, changeovers.column, changeovers.time
        self.wait_row, self.wait = tasks.wait_row, tasks.wait
        cdef const index_t[::1] calendar = hours.calendar, first = hours.first, first_row = changeovers.first_row
        cdef const tick_t[::1] opens = hours.opens, closes = hours.closes, available = tasks.available
        cdef const index_t[::1] downtime_first = downtimes.first
        cdef const tick_t[::1] earliest = downtimes.earliest, latest = downtimes.latest, duration = downtimes.duration
        cdef tick_t horizon = hours.horizon, worked
        cdef index_t calendars = first.shape[0] - 1, each, at, low, high = 0, machine
        cdef Buckets[:, ::1] buckets = np.empty((calendars, 2), _BUCKETS)
        self.stretch = np.empty(opens.shape[0] + 3 * calendars, _STRETCH)
        self.bucket = np.empty(4 * self.stretch.shape[0], np.int32)
        self.downtime = np.empty(duration.shape[0], _DOWNTIME)
        self.machine = np.zeros(calendar.shape[0], _MACHINE)
        self.fresh = np.empty(calendar.shape[0], STATE)

        with nogil:
            # A calendar begins with an empty stretch and ends with an endless one and a guard, so no look-up runs off.
            for each in range(calendars):
                low, worked = high, 0
                high = low + first[each + 1] - first[each] + 3
                self.stretch[low] = Stretch(0, 0, 0)
                for at in range(first[each], first[each + 1]):
                    self.stretch[low + 1 + at - first[each]] = Stretch(opens[at], worked, worked + closes[at] - opens[at])
                    worked += closes[at] - opens[at]
                self.stretch[high - 2] = Stretch(horizon, worked, NEVER)
                self.stretch[high - 1] = Stretch(NEVER, NEVER, NEVER)
                buckets[each, 0] = self.fill(low, high, 4 * low, False)
                buckets[each, 1] = self.fill(low, high, 2 * (low + high), True)

            for machine in range(calendar.shape[0]):
                low, high = downtime_first[machine], downtime_first[machine + 1]
                if calendar[machine] >= 0:
                    self.machine[machine].has_calendar = True
                    self.machine[machine].by_time = buckets[calendar[machine], 0]
                    self.machine[machine].by_work = buckets[calendar[machine], 1]
                self.machine[machine].downtime_end = high
                self.machine[machine].simple = calendar[machine] < 0 and low == high and first_row[machine] == 0
                self.fresh[machine] = State(
                    available[machine], self.worked_by(machine, available[machine]), first_row[machine], low
                )
                for at in range(low, high):
                    self.downtime[at] = Downtime(
                        earliest[at], latest[at], duration[at],
                        self.worked_by(machine, earliest[at]), self.worked_by(machine, latest[at]),
                    )

    cdef Buckets fill(self, index_t first, index_t end, index_t bucket, bint by_work) noexcept nogil:
        """Writes at most two buckets a stretch."""
        cdef tick_t span = self.stretch[end - 3].after if by_work else self.stretch[end - 3].opens, value
        cdef index_t shift = 0, at = first, number
        while span >> shift >= 2 * (end - first):
            shift += 1
        for number in range((span >> shift) + 1):
            value = <tick_t>number << shift
            while self.stretch[at].after < value if by_work else self.stretch[at + 1].opens <= value:
                at += 1
            self.bucket[bucket + number] = at
        return Buckets(bucket, span >> shift, shift)

    cdef Start pass_downtimes(
        self, index_t machine, Start start, tick_t end, tick_t free, tick_t change, tick_t time, index_t downtimes_before
    ) noexcept nogil:
        """The rare part of `begin`. The machine's last task ends at `end`, which is `free` in working time."""
        cdef tick_t changed = free + change, stops, resumes, delayed, over
        cdef tick_t low = free, high = free  # the last run of working time that is down, which must not count twice
        cdef Downtime* down
        while start.downtime < self.machine[machine].downtime_end:
            down = &self.downtime[start.downtime]
            if start.worked + time <= down.earliest_worked:
                break
            stops = downtime_start(down, end)
            resumes = later(self.worked_by(machine, stops + down.duration), free)
            stops = later(self.worked_by(machine, stops), free)
            delayed = changed + resumes - stops - later(earlier(resumes, high) - later(stops, low), 0)
            delayed = earlier(delayed, later(resumes, high) + change)
            over = later(resumes, delayed)
            if over > start.worked:
                if downtimes_before <= 0 and start.worked + time <= down.latest_worked:
                    break
                start.worked = over
            if stops > high:
                low = stops
            elif resumes >= low:
                low = earlier(low, stops)
            changed, high = delayed, later(high, resumes)
            start.downtime += 1
            downtimes_before -= 1
        return start

    def states(self):
        """A copy of each machine's state before its first task."""
        return np.array(self.fresh)

    def ready(self, const index_t[::1] link, const index_t[::1] mode, const tick_t[:] end):
        """`ready_after` for each."""
        cdef tick_t[::1] ready = np.empty(link.shape[0], np.int64)
        cdef index_t at
        with nogil:
            for at in range(link.shape[0]):
                ready[at] = self.ready_after(link[at], mode[at], end[at])
        return np.asarray(ready)

    def worked(self, const index_t[::1] machine, const tick_t[::1] moment):
        """Each machine's working time from 0 to its moment. Machine -1 always works."""
        cdef tick_t[::1] worked = np.array(moment)
        cdef index_t at
        with nogil:
            for at in range(machine.shape[0]):
                if machine[at] >= 0:
                    worked[at] = self.worked_by(machine[at], moment[at])
        return np.asarray(worked)

    def done(self, const index_t[::1] machine, const tick_t[::1] worked):
        """The inverse of `worked`."""
        cdef tick_t[::1] moment = np.array(worked)
        cdef index_t at
        with nogil:
            for at in range(machine.shape[0]):
                if machine[at] >= 0:
                    moment[at] = self.done_at(machine[at], worked[at])
        return np.asarray(moment)

    def earliest_ends(self, tasks, const index_t[::1] order):
        """Each task's least end, if it had every machine to itself and needed no changeover."""
        cdef const index_t[::1] next_first = tasks.next_first, successor = tasks.next_task
        cdef const index_t[::1] mode_first = tasks.mode_first, mode_machine = tasks.mode_machine
        cdef const tick_t[::1] time = tasks.mode_time
        cdef tick_t[::1] ready = tasks.release.copy(), end = np.full(order.shape[0], NEVER, np.int64)
        cdef tick_t[::1] soonest = np.full(successor.shape[0], NEVER, np.int64)
        cdef index_t place, task, mode, link
        cdef tick_t alone
        with nogil:
            for place in range(order.shape[0]):
                task = order[place]
                for mode in range(mode_first[task], mode_first[task + 1]):
                    alone = self.end_alone(mode_machine[mode], ready[task], time[mode])
                    end[task] = earlier(end[task], alone)
                    for link in range(next_first[task], next_first[task + 1]):
                        soonest[link] = earlier(soonest[link], self.ready_after(link, mode, alone))
                for link in range(next_first[task], next_first[task + 1]):
                    ready[successor[link]] = later(ready[successor[link]], soonest[link])
        return np.asarray(ready), np.asarray(end)

    cdef tick_t end_alone(self, index_t machine, tick_t ready, tick_t time) noexcept nogil:
        if machine < 0:
            return ready + time
        cdef State state = self.fresh[machine]
        cdef index_t high = self.machine[machine].downtime_end, middle
        # Leaving out all but the last of the downtimes that have surely begun can only make the end earlier.
        while high - state.downtime > 1:
            middle = (state.downtime + high) >> 1
            if self.downtime[middle].latest <= ready:
                state.downtime = middle
            else:
                high = middle
        ready, state.end = later(ready, state.end), 0
        return self.done_at(machine, self.begin(machine, state, 0, ready, time, 0).worked + time)
