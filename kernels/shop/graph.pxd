cimport cython

from fastplan._kernels.common cimport index_t, tick_t


@cython.final
cdef class Graph:
    # Nodes below `tasks` are tasks. Each job, and then each machine, has one more node that closes its ring:
    # its `end` is when the job or machine may begin, and its `tail` is what must follow the last task.
    # Tasks without a machine point to one last node, whose end and tail are 0.
    cdef index_t tasks, jobs, machines
    cdef const index_t[::1] choice_first, choice_machine
    cdef const tick_t[::1] choice_time
    cdef index_t[::1] choice
    cdef index_t[::1] job_prev, job_next, machine_prev, machine_next
    cdef tick_t[::1] time
    cdef tick_t[::1] end   # the longest path up to a node, its own time included
    cdef tick_t[::1] tail  # the longest path from a node, its own time included
    cdef index_t[::1] order, place  # a topological order of the tasks, and its inverse
    cdef readonly tick_t makespan
    cdef bint machines_have_tails
    cdef unsigned char[::1] marked  # all 0 between moves
    cdef index_t[::1] carried

    cdef void load(self, const index_t[::1] order) noexcept nogil
    cdef void move(self, index_t task, index_t choice, index_t after) noexcept nogil
    cdef void link(self, index_t task, index_t after) noexcept nogil
    cdef void carry_forward(self, index_t low, index_t high) noexcept nogil
    cdef void carry_back(self, index_t low, index_t high) noexcept nogil
    cdef void refresh(self, index_t low, index_t high) noexcept nogil

    cdef inline index_t machine_node(self, index_t machine) noexcept nogil:
        return self.tasks + self.jobs + machine

    cdef inline bint may_reach(self, index_t a, index_t b) noexcept nogil:
        """False only if there is surely no path from a to b."""
        if a >= self.tasks or b >= self.tasks:
            return False
        return (a == b) | (
            (self.place[a] < self.place[b])
            & (self.end[a] <= self.end[b] - self.time[b])
            & (self.tail[a] - self.time[a] >= self.tail[b])
        )
