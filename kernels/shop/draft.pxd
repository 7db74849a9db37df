cimport cython
from libc.stdint cimport uint64_t

from fastplan._kernels.common cimport index_t, later, tick_t
from fastplan._kernels.shop.timeline cimport State, Timeline


cdef struct Node:
    # All that a trial may change.
    State state  # of its machine after it. A task without a machine uses only `end`.
    tick_t ready
    tick_t time
    index_t machine
    index_t choice
    index_t lets
    index_t before
    index_t behind
    index_t place


@cython.final
cdef class Draft:
    # Nodes below `tasks` are tasks. Each machine has one more that closes its ring and holds its fresh state.
    # Tasks without a machine point to the last node, `nowhere`.
    cdef Timeline timeline
    cdef index_t tasks, nowhere
    cdef Node[::1] node
    cdef index_t[::1] order  # topological; the inverse of `place`
    cdef const index_t[::1] next_first, next_task, prior_first, prior_task, choice_first, choice_machine
    cdef const tick_t[::1] release, choice_time

    cdef uint64_t[::1] stale  # a bit for each place whose task must be timed again
    cdef index_t[::1] stale_tasks  # those that moves have touched, which get their bits once the order is settled
    cdef index_t stale_count

    # The nodes as they were before the trial, each saved once.
    cdef Node[::1] saved
    cdef index_t[::1] saved_node
    cdef unsigned char[::1] is_saved
    cdef index_t saved_count

    cdef unsigned char[::1] marked  # all 0 between moves
    cdef index_t[::1] carried

    cdef bint move(self, index_t task, index_t choice, index_t after) noexcept nogil
    cdef bint carry(self, index_t task, index_t past, index_t step) noexcept nogil
    cdef void retime(self) noexcept nogil
    cdef void keep(self) noexcept nogil
    cdef void undo(self) noexcept nogil

    cdef inline Node* edit(self, index_t node) noexcept nogil:
        if not self.is_saved[node]:
            self.is_saved[node] = True
            self.saved[self.saved_count], self.saved_node[self.saved_count] = self.node[node], node
            self.saved_count += 1
        return &self.node[node]

    cdef inline void disturb(self, index_t node) noexcept nogil:
        if node < self.tasks:
            self.stale_tasks[self.stale_count] = node
            self.stale_count += 1

    cdef inline void link(self, index_t task, index_t after) noexcept nogil:
        cdef Node* it = self.edit(task)
        if after == self.nowhere:
            it.before = it.behind = after
        else:
            it.before, it.behind = after, self.node[after].behind
            self.edit(it.behind).before = self.edit(after).behind = task

    cdef inline void mark_stale(self, index_t task) noexcept nogil:
        self.stale[self.node[task].place >> 6] |= <uint64_t>1 << (self.node[task].place & 63)

    cdef inline tick_t ready_of(self, index_t task) noexcept nogil:
        cdef tick_t ready = self.release[task]
        cdef index_t link
        for link in range(self.prior_first[task], self.prior_first[task + 1]):
            ready = later(ready, self.node[self.prior_task[link]].state.end)
        return ready
