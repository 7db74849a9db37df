"""A schedule of any shop, with exact times, that takes a trial of a few moves and then keeps or undoes it.

Only the tasks whose inputs have changed are timed again, in a topological order that each move mends locally.
"""

import numpy as np

cimport cython
from libc.stdint cimport uint64_t

from fastplan._kernels.common cimport index_t, lowest_bit, tick_t
from fastplan._kernels.shop.timeline cimport State, Timeline

_NODE = "i8,i8,i4,i4,i8,i8,i4,i4,i4,i4,i4,i4"


@cython.final
cdef class Draft:
    def __init__(self, tasks, const index_t[::1] order, const index_t[::1] choice, const index_t[::1] lets):
        self.timeline = Timeline(tasks)
        self.tasks, self.nowhere = len(order), len(order) + len(tasks.available)
        self.next_first, self.next_task = tasks.next_first, tasks.next_task
        self.prior_first, self.prior_task = tasks.priors()
        self.choice_first, self.choice_machine = tasks.choice_first, tasks.choice_machine
        self.release, self.choice_time = tasks.release, tasks.choice_time
        self.order = np.array(order)
        nodes = self.nowhere + 1
        self.node, self.saved = np.zeros((2, nodes), _NODE)
        self.saved_node, self.carried = np.empty((2, nodes), np.int32)
        self.is_saved, self.marked = np.zeros((2, nodes), np.uint8)
        self.stale = np.zeros(nodes // 64 + 1, np.uint64)
        # A trial moves a task at most once, and a move disturbs three.
        self.stale_tasks = np.empty(3 * nodes, np.int32)

        cdef index_t node, place, task, machine
        cdef Node* it
        with nogil:
            for node in range(self.tasks, self.nowhere + 1):
                it = &self.node[node]
                it.before = it.behind = node
                it.place = self.tasks  # a spare bit, which is never looked at
                if node < self.nowhere:
                    it.state = self.timeline.fresh[node - self.tasks]
            for place in range(self.tasks):
                task = order[place]
                it, machine = &self.node[task], self.choice_machine[choice[task]]
                it.machine, it.choice, it.time = machine, choice[task], self.choice_time[choice[task]]
                it.place, it.lets = place, lets[task]
                self.link(task, self.nowhere if machine < 0 else self.node[self.tasks + machine].before)
                self.disturb(task)
            self.retime()
            self.keep()

    cdef bint move(self, index_t task, index_t choice, index_t after) noexcept nogil:
        """Puts the task behind the node `after`, on the choice's machine. After False, a cycle, the trial must be undone."""
        cdef Node* it = self.edit(task)
        self.disturb(it.behind)
        self.edit(it.before).behind = it.behind
        self.edit(it.behind).before = it.before
        self.link(task, after)
        it.choice, it.machine, it.time = choice, self.choice_machine[choice], self.choice_time[choice]
        self.disturb(task)
        self.disturb(it.behind)
        if after < self.tasks and self.node[after].place > it.place:
            return self.carry(task, after, 1)
        if it.behind < self.tasks and self.node[it.behind].place < it.place:
            return self.carry(task, it.behind, -1)
        return True

    cdef bint carry(self, index_t task, index_t past, index_t step) noexcept nogil:
        """Carries the task past another in the order, forwards or back, with all between them that hangs on it."""
        cdef const index_t* first = &self.prior_first[0] if step > 0 else &self.next_first[0]
        cdef index_t kept = self.node[task].place, place = kept, last = self.node[past].place, count = 1, other, link
        cdef unsigned char hangs = False
        self.carried[0], self.marked[task] = task, True
        while place != last:
            place += step
            other = self.order[place]
            hangs = self.marked[self.node[other].before if step > 0 else self.node[other].behind]
            for link in range(first[other], first[other + 1]):
                hangs |= self.marked[self.prior_task[link] if step > 0 else self.next_task[link]]
            if hangs:
                self.carried[count], self.marked[other] = other, True
                count += 1
            else:
                self.order[kept], self.edit(other).place = other, kept
                kept += step
        for link in range(count):
            other = self.carried[link]
            self.order[kept], self.edit(other).place, self.marked[other] = other, kept, False
            kept += step
        return not hangs

    cdef void retime(self) noexcept nogil:
        cdef index_t word = self.stale.shape[0], place, task, link
        cdef Node* it
        cdef tick_t ready
        cdef State state
        for link in range(self.stale_count):
            self.mark_stale(self.stale_tasks[link])
            word = min(word, self.node[self.stale_tasks[link]].place >> 6)
        self.stale_count = 0
        while word < self.stale.shape[0]:
            if self.stale[word] == 0:
                word += 1
                continue
            place = word * 64 + lowest_bit(self.stale[word])
            self.stale[word] &= self.stale[word] - 1
            if place == self.tasks:
                continue
            task = self.order[place]
            it, ready = self.edit(task), self.ready_of(task)
            it.ready = ready
            if it.machine < 0:
                state = State(ready + it.time, 0, 0, 0)
            else:
                state = self.timeline.after(it.machine, self.node[it.before].state, it.choice, ready, it.time, it.lets)
            if state.end != it.state.end:
                for link in range(self.next_first[task], self.next_first[task + 1]):
                    self.mark_stale(self.next_task[link])
                self.mark_stale(it.behind)
            elif state.downtime != it.state.downtime:
                self.mark_stale(it.behind)
            it.state = state

    cdef void keep(self) noexcept nogil:
        cdef index_t at
        for at in range(self.saved_count):
            self.is_saved[self.saved_node[at]] = False
        self.saved_count = self.stale_count = 0

    cdef void undo(self) noexcept nogil:
        cdef index_t at, node
        for at in range(self.saved_count):
            node = self.saved_node[at]
            self.node[node], self.is_saved[node] = self.saved[at], False
            if node < self.tasks:
                self.order[self.saved[at].place] = node
        self.saved_count = self.stale_count = 0
