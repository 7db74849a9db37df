cimport cython
from libc.stdint cimport uint64_t

from fastplan._kernels.common cimport earlier, index_t, later, lowest_bit, tick_t
from fastplan._kernels.shop.timing.timeline cimport State, Timeline


cdef struct Node:
    # All that a trial may change, in one cache line.
    State state  # of its machine after it. A task without a machine uses only `end`.
    tick_t time
    tick_t key
    index_t machine
    index_t mode
    index_t downtimes_before
    index_t machine_prev
    index_t machine_next
    unsigned char lifted  # off its machine, until its key comes up
    unsigned char queued  # in this trial
    unsigned char saved
    unsigned char has_cost


cdef struct Links:
    # What never changes about a task. Nearly all have one job predecessor and one successor at most.
    tick_t release
    tick_t deadline
    index_t predecessor  # the first, or `nowhere`
    index_t successor
    index_t predecessor_first
    index_t predecessor_end
    index_t successor_first
    index_t successor_end
    index_t mode_first
    index_t mode_end


@cython.final
cdef class WorkingSolution:
    cdef Timeline timeline
    cdef index_t movable, tasks, nowhere
    cdef Node[::1] node
    cdef Links[::1] links
    cdef const index_t[::1] predecessors, successors, mode_machine
    cdef const index_t[::1] predecessor_link, successor_link  # the shop's numbers for those arcs
    cdef const tick_t[::1] mode_time
    cdef index_t[::1] cursor  # by machine: a node near the last place that was looked for
    cdef index_t[::1] dragged

    # The disturbed tasks wait in buckets of keys. Each bucket is a chain in the list's order, and has a bit if in use.
    cdef uint64_t[::1] in_use
    cdef index_t[::1] bucket, chained
    cdef tick_t least_key
    cdef index_t shift, word

    # The trial: the nodes as they were before it, each saved once, and how far retiming has come.
    cdef Node[::1] saved
    cdef index_t[::1] saved_node
    cdef index_t saved_count, lifted_count, saved_seen
    cdef bint fills, overran
    cdef tick_t old_end  # of the task that was placed last
    cdef long long placed  # in all trials

    cdef void load(self, const index_t[::1] order, const index_t[::1] mode, const index_t[::1] downtimes_before) noexcept nogil
    cdef void lift(self, index_t task, index_t mode, tick_t key) noexcept nogil
    cdef void send(self, index_t task, index_t mode, tick_t key) noexcept nogil
    cdef void begin_retiming(self, bint fills) noexcept nogil
    cdef void disturb_successors(self, index_t task, index_t old_mode) noexcept nogil
    cdef index_t retime(self) noexcept nogil
    cdef void place(self, index_t task) noexcept nogil
    cdef bint fill_gap(self, index_t task, tick_t ready) noexcept nogil
    cdef void keep(self) noexcept nogil
    cdef void undo(self) noexcept nogil

    cdef inline Node* edit(self, index_t node) noexcept nogil:
        cdef Node* it = &self.node[node]
        if not it.saved:
            self.saved[self.saved_count], self.saved_node[self.saved_count] = it[0], node
            self.saved_count += 1
            it.saved = True
        return it

    cdef inline void disturb(self, index_t node) noexcept nogil:
        if not self.node[node].queued:
            self.enqueue(node)

    cdef inline void enqueue(self, index_t task) noexcept nogil:
        cdef Node* it = self.edit(task)
        it.queued = True
        if task >= self.movable:
            return
        cdef index_t number = earlier(later(it.key - self.least_key, 0) >> self.shift, self.bucket.shape[0] - 1)
        cdef index_t* ahead = &self.bucket[number]
        while ahead[0] >= 0 and self.goes_before(ahead[0], it.key, task):
            ahead = &self.chained[ahead[0]]
        self.chained[task], ahead[0] = ahead[0], task
        self.in_use[number >> 6] |= <uint64_t>1 << (number & 63)

    cdef inline index_t dequeue(self) noexcept nogil:
        """The first movable task that is disturbed, or -1. No task disturbs one before it in the list."""
        while self.word < self.in_use.shape[0] and self.in_use[self.word] == 0:
            self.word += 1
        if self.word == self.in_use.shape[0]:
            return -1
        cdef index_t bit = lowest_bit(self.in_use[self.word]), task = self.bucket[64 * self.word + bit]
        self.bucket[64 * self.word + bit] = self.chained[task]
        self.in_use[self.word] ^= <uint64_t>(self.chained[task] < 0) << bit
        return task

    cdef inline void link(self, index_t task, index_t after) noexcept nogil:
        cdef Node* it = &self.node[task]
        it.machine_prev, it.machine_next = after, self.node[after].machine_next
        self.edit(it.machine_next).machine_prev = self.edit(after).machine_next = task

    cdef inline void unlink(self, index_t task) noexcept nogil:
        cdef Node* it = &self.node[task]
        self.edit(it.machine_prev).machine_next = it.machine_next
        self.edit(it.machine_next).machine_prev = it.machine_prev

    cdef inline tick_t ready(self, index_t task) noexcept nogil:
        cdef Links* links = &self.links[task]
        cdef tick_t ready = links.release
        cdef index_t link
        for link in range(links.predecessor_first, links.predecessor_end):
            ready = later(ready, self.ready_by(link))
        return ready

    cdef inline tick_t ready_by(self, index_t link) noexcept nogil:
        cdef Node* other = &self.node[self.predecessors[link]]
        return self.timeline.ready_after(self.predecessor_link[link], other.mode, other.state.end)

    cdef inline bint goes_before(self, index_t node, tick_t key, index_t task) noexcept nogil:
        return self.node[node].key < key or (self.node[node].key == key and node < task)

    cdef inline index_t last_before(self, index_t machine, tick_t key, index_t task) noexcept nogil:
        """The machine's last node that goes before a task with this key."""
        cdef index_t node = self.cursor[machine]
        if self.node[node].machine != machine or self.node[node].lifted:
            node = self.tasks + machine
        while node < self.tasks and not self.goes_before(node, key, task):
            node = self.node[node].machine_prev
        while self.node[node].machine_next < self.tasks and self.goes_before(self.node[node].machine_next, key, task):
            node = self.node[node].machine_next
        self.cursor[machine] = node
        return node
