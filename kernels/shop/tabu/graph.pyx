"""A schedule as a graph of job and machine arcs, with longest paths that a move mends locally."""

import numpy as np

cimport cython

from fastplan._kernels.common cimport index_t, later, tick_t


@cython.final
cdef class Graph:
    """It has no cycle. Between moves, `order` is topological, and every end and tail and the makespan are exact."""

    def __init__(self, chains, order, mode):
        self.tasks, self.jobs, self.machines = len(order), len(chains.release), len(chains.available)
        self.mode_first, self.mode_machine = chains.mode_first, chains.mode_machine
        self.mode_time = chains.mode_time
        self.mode = mode.copy()
        self.machines_have_tails = chains.reserved.any()

        nodes = self.tasks + self.jobs + self.machines + 1
        self.job_prev, self.job_next = np.arange(-1, nodes - 1, dtype=np.int32), np.arange(1, nodes + 1, dtype=np.int32)
        self.machine_prev, self.machine_next = np.arange(nodes, dtype=np.int32), np.arange(nodes, dtype=np.int32)
        self.time = np.zeros(nodes, np.int64)
        self.end = np.concatenate([np.empty(self.tasks, np.int64), chains.release, chains.available, [0]])
        self.tail = np.concatenate([np.empty(self.tasks, np.int64), chains.delivery, chains.reserved, [0]])
        self.timeline, self.has_calendars = chains.timeline, chains.timeline is not None
        self.elapsed_end = self.end.copy() if self.has_calendars else self.end
        self.elapsed_tail = self.tail.copy() if self.has_calendars else self.tail
        self.machine = np.empty(self.tasks, np.int32)
        self.order, self.place = np.empty(self.tasks, np.int32), np.empty(self.tasks, np.int32)
        self.marked = np.zeros(nodes, np.uint8)
        self.carried = np.empty(self.tasks, np.int32)

        cdef const index_t[::1] job_first = chains.job_first, given = order
        cdef index_t job, node
        with nogil:
            for job in range(self.jobs):
                node = self.tasks + job
                self.job_next[node], self.job_prev[node] = job_first[job], job_first[job + 1] - 1
                self.job_prev[job_first[job]] = self.job_next[job_first[job + 1] - 1] = node
            self.load(given)

    def times(self):
        """Each task's start and end."""
        worked, end = np.subtract(self.end, self.time)[:self.tasks], np.array(self.elapsed_end[:self.tasks])
        if not self.has_calendars:
            return worked, end
        return self.timeline.done(self.machine, worked + 1) - 1, end

    def tails(self):
        return np.array(self.elapsed_tail[:self.tasks])

    cdef void load(self, const index_t[::1] order) noexcept nogil:
        cdef index_t place, task, machine
        for place in range(self.tasks):
            task = self.order[place] = order[place]
            self.place[task] = place
            self.time[task] = self.mode_time[self.mode[task]]
            machine = self.machine[task] = self.mode_machine[self.mode[task]]
            if machine < 0:
                self.machine_prev[task] = self.machine_next[task] = self.machine_node(self.machines)
            else:
                self.link(task, self.machine_prev[self.machine_node(machine)])
        for machine in range(self.machines):
            self.end[self.machine_node(machine)] = self.end_on(machine, self.machine_node(machine))
        self.refresh(0, self.tasks - 1)
        self.aim_at_makespan()

    cdef void aim_at_makespan(self) noexcept nogil:
        """Where machines close, what must follow a task depends on when all is to end."""
        cdef index_t machine
        if self.has_calendars:
            self.target = self.makespan
            for machine in range(self.machines):
                self.tail[self.machine_node(machine)] = self.tail_on(machine, self.machine_node(machine))
            self.refresh_by_calendars(self.tasks, self.tasks - 1)

    cdef void move(self, index_t task, index_t mode, index_t after) noexcept nogil:
        """Puts the task behind the node `after`, on the mode's machine. The caller has ruled out a cycle."""
        cdef index_t low = self.place[task], high = low, before
        self.machine_next[self.machine_prev[task]] = self.machine_next[task]
        self.machine_prev[self.machine_next[task]] = self.machine_prev[task]
        self.link(task, after)
        self.mode[task], self.time[task] = mode, self.mode_time[mode]
        self.machine[task] = self.mode_machine[mode]
        before = self.machine_next[task]
        if after < self.tasks and self.place[after] > high:
            high = self.place[after]
            self.carry_forward(low, high)
        elif before < self.tasks and self.place[before] < low:
            low = self.place[before]
            self.carry_back(low, high)
        self.refresh(low, high)

    cdef void link(self, index_t task, index_t after) noexcept nogil:
        self.machine_prev[task], self.machine_next[task] = after, self.machine_next[after]
        self.machine_prev[self.machine_next[after]] = task
        self.machine_next[after] = task

    cdef void carry_forward(self, index_t low, index_t high) noexcept nogil:
        """Carries the task at `low` past `high`, with all between them that depends on it."""
        cdef index_t place, task, kept = low, count = 1
        cdef unsigned char follows
        self.carried[0] = self.order[low]
        self.marked[self.order[low]] = True
        for place in range(low + 1, high + 1):
            task = self.order[place]
            follows = self.marked[task] = self.marked[self.job_prev[task]] | self.marked[self.machine_prev[task]]
            self.carried[count] = self.order[kept] = task
            self.place[task] = kept
            count += follows
            kept += 1 - follows
        for place in range(count):
            task = self.order[kept + place] = self.carried[place]
            self.place[task] = kept + place
            self.marked[task] = False

    cdef void carry_back(self, index_t low, index_t high) noexcept nogil:
        """Carries the task at `high` before `low`, with all between them that it depends on."""
        cdef index_t place, task, kept = high, count = 1
        cdef unsigned char leads
        self.carried[0] = self.order[high]
        self.marked[self.order[high]] = True
        for place in range(high - 1, low - 1, -1):
            task = self.order[place]
            leads = self.marked[task] = self.marked[self.job_next[task]] | self.marked[self.machine_next[task]]
            self.carried[count] = self.order[kept] = task
            self.place[task] = kept
            count += leads
            kept -= 1 - leads
        for place in range(count):
            task = self.order[kept - place] = self.carried[place]
            self.place[task] = kept - place
            self.marked[task] = False

    cdef void refresh(self, index_t low, index_t high) noexcept nogil:
        """Redoes the ends from place `low` on, and the tails from place `high` back."""
        cdef Py_ssize_t node
        cdef tick_t makespan = 0
        if self.has_calendars:
            self.refresh_by_calendars(low, high)
        else:
            self.refresh_plainly(low, high)
        for node in range(self.tasks, self.tasks + self.jobs):
            makespan = later(makespan, self.elapsed_end[self.job_prev[node]] + self.elapsed_tail[node])
        if self.machines_have_tails:
            for node in range(self.machine_node(0), self.machine_node(self.machines)):
                makespan = later(makespan, self.elapsed_end[self.machine_prev[node]] + self.elapsed_tail[node])
        self.makespan = makespan

    cdef inline void refresh_plainly(self, index_t low, index_t high) noexcept nogil:
        cdef Py_ssize_t place, task
        for place in range(low, self.tasks):
            task = self.order[place]
            self.end[task] = later(self.end[self.job_prev[task]], self.end[self.machine_prev[task]]) + self.time[task]
        for place in range(high, -1, -1):
            task = self.order[place]
            self.tail[task] = later(self.tail[self.job_next[task]], self.tail[self.machine_next[task]]) + self.time[task]

    cdef void refresh_by_calendars(self, index_t low, index_t high) noexcept nogil:
        cdef Py_ssize_t place, task
        cdef index_t machine
        cdef tick_t worked
        for place in range(low, self.tasks):
            task = self.order[place]
            machine = self.machine[task]
            worked = later(self.end_on(machine, self.job_prev[task]), self.end[self.machine_prev[task]])
            worked = self.end[task] = worked + self.time[task]
            self.elapsed_end[task] = worked if machine < 0 else self.timeline.done_at(machine, worked)
        for place in range(high, -1, -1):
            task = self.order[place]
            machine = self.machine[task]
            worked = later(self.tail_on(machine, self.job_next[task]), self.tail[self.machine_next[task]])
            worked = self.tail[task] = worked + self.time[task]
            self.elapsed_tail[task] = self.target - self.timeline.resumed_at(machine, self.target - worked)
