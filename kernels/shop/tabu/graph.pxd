cimport cython

from fastplan._kernels.common cimport index_t, tick_t
from fastplan._kernels.shop.timing.timeline cimport Timeline


@cython.final
cdef class Graph:
    # Nodes below `tasks` are tasks. Each job, and then each machine, has one more node that closes its ring:
    # its `end` is when the job or machine may begin, and its `tail` is what must follow the last task.
    # Tasks without a machine point to one last node, whose end and tail are 0.
    cdef index_t tasks, jobs, machines
    cdef const index_t[::1] mode_first, mode_machine
    cdef const tick_t[::1] mode_time
    cdef index_t[::1] mode
    cdef index_t[::1] job_prev, job_next, machine_prev, machine_next
    cdef tick_t[::1] time
    cdef tick_t[::1] end   # the longest path up to a node, its own time included
    cdef tick_t[::1] tail  # the longest path from a node, its own time included
    # With calendars, those two count the working time of the node's own machine, and a tail is `target` less the
    # latest start that meets it. The next two are the same in elapsed time. Without calendars they are the same arrays.
    cdef tick_t[::1] elapsed_end, elapsed_tail
    cdef Timeline timeline
    cdef bint has_calendars
    cdef tick_t target
    cdef index_t[::1] machine
    cdef index_t[::1] order, place  # a topological order of the tasks, and its inverse
    cdef readonly tick_t makespan
    cdef bint machines_have_tails
    cdef unsigned char[::1] marked  # all 0 between moves
    cdef index_t[::1] carried

    cdef void load(self, const index_t[::1] order) noexcept nogil
    cdef void move(self, index_t task, index_t mode, index_t after) noexcept nogil
    cdef void link(self, index_t task, index_t after) noexcept nogil
    cdef void carry_forward(self, index_t low, index_t high) noexcept nogil
    cdef void carry_back(self, index_t low, index_t high) noexcept nogil
    cdef void refresh(self, index_t low, index_t high) noexcept nogil
    cdef void refresh_plainly(self, index_t low, index_t high) noexcept nogil
    cdef void refresh_by_calendars(self, index_t low, index_t high) noexcept nogil
    cdef void aim_at_makespan(self) noexcept nogil

    cdef inline tick_t end_on(self, index_t machine, index_t node) noexcept nogil:
        """A node's end in the working time of any machine."""
        if not self.has_calendars:
            return self.end[node]
        return self.timeline.working_time(machine, self.elapsed_end[node])

    cdef inline tick_t tail_on(self, index_t machine, index_t node) noexcept nogil:
        if not self.has_calendars:
            return self.tail[node]
        return self.target - self.timeline.working_time(machine, self.target - self.elapsed_tail[node])

    cdef inline index_t machine_node(self, index_t machine) noexcept nogil:
        return self.tasks + self.jobs + machine

    cdef inline bint may_reach(self, index_t a, index_t b) noexcept nogil:
        """False only if there is surely no path from a to b."""
        if a >= self.tasks or b >= self.tasks:
            return False
        return (a == b) | (
            (self.place[a] < self.place[b])
            & (self.elapsed_end[a] <= self.elapsed_end[b] - self.time[b])
            & (self.elapsed_tail[a] - self.time[a] >= self.elapsed_tail[b])
        )
