"""Event-driven priority scheduling: a machine that falls free takes its most urgent waiting task."""

import numpy as np

cimport cython

from fastplan._kernels.common cimport NEVER, index_t, later, tick_t
from fastplan._kernels.heaps cimport Entry, Heaps, key_of


@cython.final
cdef class Dispatcher:
    cdef const index_t[::1] next_first, next_task, choice_first, choice_machine
    cdef const tick_t[::1] choice_time, urgent_at
    cdef const double[::1] priority
    cdef double patience
    cdef bint by_arrival
    cdef index_t tasks, machines

    # An event is a task's arrival (item < tasks) or a machine's turn (tasks + machine), so arrivals go first.
    # A machine has at most one turn pending.
    cdef Heaps events
    cdef unsigned char[::1] has_turn
    # A task waits in the queue of each machine that can do it, and a queue drops it lazily once it has gone elsewhere.
    # Queue `machine` holds urgent tasks, and queue `machines + machine` those that have not reached urgent_at.
    cdef Heaps queues
    cdef index_t[::1] waits_for
    cdef tick_t[::1] ready, free
    cdef tick_t[::1] promised  # by machine: the work of tasks that passed up another machine to wait for this one

    cdef index_t[::1] order, choice
    cdef tick_t[::1] start
    cdef index_t placed

    def __init__(self, tasks, priority=None, urgent_at=None, double patience=0):
        self.next_first, self.next_task = tasks.next_first, tasks.next_task
        self.choice_first, self.choice_machine = tasks.choice_first, tasks.choice_machine
        self.choice_time = tasks.choice_time
        self.tasks, self.machines = len(tasks.release), len(tasks.available)
        self.by_arrival = priority is None
        self.priority, self.urgent_at, self.patience = priority, urgent_at, patience

        capacity = np.bincount(tasks.choice_machine + 1, minlength=self.machines + 1)[1:]
        self.queues = Heaps(np.tile(capacity, 2 if patience else 1))
        self.events = Heaps([self.tasks + self.machines])
        self.has_turn = np.zeros(self.machines, np.uint8)
        self.waits_for = np.bincount(tasks.next_task, minlength=self.tasks).astype(np.int32)
        self.ready, self.free = tasks.release.copy(), tasks.available.copy()
        self.promised = np.zeros(self.machines, np.int64)
        self.order = np.empty(self.tasks, np.int32)
        self.choice = np.full(self.tasks, -1, np.int32)
        self.start = np.full(self.tasks, -1, np.int64)

        cdef index_t task
        with nogil:
            for task in range(self.tasks):
                if self.waits_for[task] == 0:
                    self.events.push(0, self.ready[task], task)

    def run(self, Py_ssize_t events):
        """Handles up to this many events, and tells whether every task is placed."""
        cdef Entry event
        with nogil:
            while events > 0 and self.events.size[0] > 0:
                events -= 1
                event = self.events.pop(0)
                if event.item < self.tasks:
                    self.arrive(event.item, event.key)
                else:
                    self.take_turn(event.item - self.tasks, event.key)
        return self.events.size[0] == 0

    def result(self):
        return np.asarray(self.order)[:self.placed], np.asarray(self.choice), np.asarray(self.start)

    cdef inline void arrive(self, index_t task, tick_t now) noexcept nogil:
        cdef index_t choice = self.choice_first[task], machine
        if self.choice_machine[choice] < 0:
            self.place(task, choice, now)
            return
        for choice in range(self.choice_first[task], self.choice_first[task + 1]):
            machine = self.choice_machine[choice]
            if self.patience:
                self.queues.push(self.machines + machine, key_of(self.early_priority(task, 0)), task)
            else:
                self.queues.push(machine, now if self.by_arrival else key_of(self.priority[task]), task)
            self.give_turn(machine, now)

    cdef inline void give_turn(self, index_t machine, tick_t now) noexcept nogil:
        if not self.has_turn[machine]:
            self.has_turn[machine] = True
            self.events.push(0, later(now, self.free[machine]), self.tasks + machine)

    cdef inline void take_turn(self, index_t machine, tick_t now) noexcept nogil:
        cdef index_t task, choice
        self.has_turn[machine] = False
        while self.has_queue(machine):
            task = self.most_urgent(machine, now)
            if self.start[task] >= 0:
                continue
            choice = self.choice[task]
            if choice < 0:
                choice = self.choice[task] = self.soonest_choice(task, machine, now)
                self.promised[self.choice_machine[choice]] += self.choice_time[choice]
            if self.choice_machine[choice] == machine:
                self.promised[machine] -= self.choice_time[choice]
                self.free[machine] = self.place(task, choice, now)
                if self.has_queue(machine):
                    self.give_turn(machine, now)
                return

    cdef inline bint has_queue(self, index_t machine) noexcept nogil:
        return self.queues.size[machine] > 0 or (self.patience != 0 and self.queues.size[self.machines + machine] > 0)

    cdef inline double early_priority(self, index_t task, tick_t now) noexcept nogil:
        """Before urgent_at, all tasks gain priority at one rate, so their order among themselves is fixed."""
        return self.priority[task] + <double>(self.urgent_at[task] - now) / self.patience

    cdef inline index_t most_urgent(self, index_t machine, tick_t now) noexcept nogil:
        cdef index_t early = self.machines + machine, task
        while self.patience != 0 and self.queues.size[early] > 0:
            task = self.queues.top(early).item
            if self.urgent_at[task] > now:
                if self.queues.size[machine] == 0 or key_of(self.early_priority(task, now)) < self.queues.top(machine).key:
                    return self.queues.pop(early).item
                break
            self.queues.push(machine, key_of(self.priority[task]), self.queues.pop(early).item)
        return self.queues.pop(machine).item

    cdef inline index_t soonest_choice(self, index_t task, index_t offered, tick_t now) noexcept nogil:
        """The choice that should end first. A tie goes to the machine whose turn it is."""
        cdef index_t choice, machine, best = self.choice_first[task]
        cdef tick_t end, soonest = NEVER
        if best + 1 == self.choice_first[task + 1]:
            return best
        for choice in range(self.choice_first[task], self.choice_first[task + 1]):
            machine = self.choice_machine[choice]
            end = later(now, self.free[machine]) + self.choice_time[choice]
            if machine != offered:
                end += self.promised[machine]
            if end < soonest or (end == soonest and machine == offered):
                soonest, best = end, choice
        return best

    cdef inline tick_t place(self, index_t task, index_t choice, tick_t start) noexcept nogil:
        cdef tick_t end = start + self.choice_time[choice]
        cdef index_t link, follower
        self.order[self.placed] = task
        self.placed += 1
        self.choice[task], self.start[task] = choice, start
        for link in range(self.next_first[task], self.next_first[task + 1]):
            follower = self.next_task[link]
            self.ready[follower] = later(self.ready[follower], end)
            self.waits_for[follower] -= 1
            if self.waits_for[follower] == 0:
                self.events.push(0, self.ready[follower], follower)
        return end
