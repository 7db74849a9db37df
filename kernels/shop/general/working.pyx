"""A schedule with exact times that takes a trial, and then keeps or undoes it."""

import numpy as np

cimport cython

from fastplan._kernels.common cimport NEVER, index_t, later, tick_t
from fastplan._kernels.shop.timing.timeline cimport State


cdef enum:
    GAPS_TRIED = 4  # before a task, on its machine


cdef Node _node
cdef Links _links
NODE = np.asarray(<Node[:1]>&_node).dtype
_LINKS = np.asarray(<Links[:1]>&_links).dtype


@cython.final
cdef class WorkingSolution:
    """The serial schedule of a list of tasks, decoded anew only where a trial disturbs it.

    The list is the tasks by key, and then by number. A task's key is about twice its midpoint, so between trials the
    list rises along every job and machine. A trial lifts some tasks off their machines and gives them other keys.
    `retime` then places each disturbed task in the list's order: into a gap shortly before it if it fits, or else
    behind all that went before it. So a trial costs what it disturbs, and can never make a cycle.

    Nodes below `tasks` are tasks, numbered so that each follows its job predecessors. Those from `movable` on have no
    job, and stay last on their machines. Each machine has one more node that closes its ring and holds its state at the
    start. The last node, `nowhere`, ends at 0, and stands in for a missing predecessor, successor or machine.
    """

    def __init__(self, window, order, mode, downtimes_before, bint fills):
        """Decodes the list `order`, whose tasks follow their job predecessors. A deadline that it misses is put off."""
        shop = window.objective.compiled.tasks
        self.timeline, self.movable, self.tasks = window.timeline, window.movable, len(window.task)
        self.nowhere = self.tasks + len(window.fresh)
        self.mode_machine, self.mode_time = shop.mode_machine, shop.mode_time
        predecessor_first, predecessors, arcs = window.predecessors()
        self.predecessor_link, self.successor_link = window.next_link[arcs], window.next_link
        self.predecessors, self.successors = predecessors, window.next_task
        self.links = np.rec.fromarrays(
            [window.release, window.deadline,
             _firsts(predecessor_first, predecessors, self.nowhere),
             _firsts(window.next_first, window.next_task, self.nowhere),
             predecessor_first[:self.tasks], predecessor_first[1:], window.next_first[:self.tasks], window.next_first[1:],
             shop.mode_first[window.task], shop.mode_first[window.task + 1]], _LINKS,
        )

        room = np.zeros((self.nowhere + 2) * sizeof(Node), np.uint8)
        nodes = room[-room.ctypes.data % 64:][:len(room) - sizeof(Node)].view(NODE)
        nodes["has_cost"][window.terms["task"]] = nodes["queued"] = True
        nodes["state"][self.tasks:self.nowhere] = window.fresh
        nodes["machine"][self.tasks:] = np.arange(len(window.fresh) + 1)
        nodes["machine_prev"] = nodes["machine_next"] = np.arange(len(nodes))
        self.node, self.saved = nodes, np.empty_like(nodes)
        self.saved_node, self.dragged, self.chained = np.empty((3, len(nodes)), np.int32)
        self.cursor = np.arange(self.tasks, self.nowhere, dtype=np.int32)
        self.in_use = np.zeros(self.movable // 8 + 1, np.uint64)
        self.bucket = np.full(64 * len(self.in_use), -1, np.int32)

        cdef const index_t[::1] listed = order, modes = mode, going_first = downtimes_before
        self.fills = fills
        with nogil:
            self.load(listed, modes, going_first)

    cdef void load(self, const index_t[::1] order, const index_t[::1] mode, const index_t[::1] downtimes_before) noexcept nogil:
        """All nodes count as queued so far, so nothing is disturbed. Those that are no tasks stay so."""
        cdef index_t at, task
        cdef tick_t most_key = 0
        cdef Node* it
        for at in range(self.tasks):
            task = order[at]
            it = self.edit(task)
            it.mode, it.downtimes_before = mode[task], downtimes_before[task]
            it.machine, it.time = self.mode_machine[it.mode], self.mode_time[it.mode]
            it.machine_prev = it.machine_next = self.nowhere
            if it.machine >= 0:
                self.link(task, self.node[self.tasks + it.machine].machine_prev)
            self.place(task)
            self.links[task].deadline = later(self.links[task].deadline, it.state.end)
        self.keep()
        self.least_key = NEVER
        for task in range(self.movable):
            self.least_key, most_key = min(self.least_key, self.node[task].key), max(most_key, self.node[task].key)
        while (most_key - self.least_key) >> self.shift >= self.bucket.shape[0]:
            self.shift += 1

    cdef void lift(self, index_t task, index_t mode, tick_t key) noexcept nogil:
        """Gives a task another mode or key. Its job's keys must still rise."""
        cdef Node* it = self.edit(task)
        if not it.lifted and it.machine >= 0:
            self.unlink(task)
        self.lifted_count += not it.lifted
        it.machine_prev = it.machine_next = self.nowhere
        it.lifted, it.key = True, key
        it.mode, it.machine, it.time = mode, self.mode_machine[mode], self.mode_time[mode]

    cdef void send(self, index_t task, index_t mode, tick_t key) noexcept nogil:
        """Lifts a task to any key, and takes along the job successors or predecessors that it would pass."""
        cdef bint forwards = key > self.node[task].key
        cdef index_t count = 1, link, other
        cdef Links* links
        self.lift(task, mode, key)
        self.dragged[0] = task
        while count:
            count -= 1
            links = &self.links[self.dragged[count]]
            for link in range(
                links.successor_first if forwards else links.predecessor_first,
                links.successor_end if forwards else links.predecessor_end,
            ):
                other = self.successors[link] if forwards else self.predecessors[link]
                if self.node[other].key < key if forwards else self.node[other].key > key:
                    self.lift(other, self.node[other].mode, key)
                    self.dragged[count] = other
                    count += 1

    cdef void begin_retiming(self, bint fills) noexcept nogil:
        cdef index_t at, task
        cdef Node* it
        self.fills, self.overran, self.word, self.saved_seen = fills, False, 0, 0
        for at in range(self.saved_count):
            task = self.saved_node[at]
            it = &self.node[task]
            if it.lifted or it.machine_prev != self.saved[at].machine_prev or it.downtimes_before != self.saved[at].downtimes_before:
                self.disturb(task)
            if it.mode != self.saved[at].mode:
                self.disturb_successors(task, self.saved[at].mode)

    cdef inline void disturb_successors(self, index_t task, index_t old_mode) noexcept nogil:
        """Those that its new mode would let start at another time, even if its end stays."""
        cdef index_t arc, link
        for arc in range(self.links[task].successor_first, self.links[task].successor_end):
            link = self.successor_link[arc]
            if self.timeline.ready_after(link, self.node[task].mode, 0) != self.timeline.ready_after(link, old_mode, 0):
                self.disturb(self.successors[arc])

    cdef index_t retime(self) noexcept nogil:
        """Places disturbed tasks up to the next that has a cost and a new end, and gives that one.

        Gives -1 when all are placed, or when one `overran` its deadline. Then the trial must be undone.
        """
        cdef index_t task
        cdef Node* it
        while True:
            task = self.dequeue()
            while task < 0 and self.movable < self.tasks and self.saved_seen < self.saved_count:
                if self.movable <= self.saved_node[self.saved_seen] < self.tasks:
                    task = self.saved_node[self.saved_seen]
                self.saved_seen += 1
            if task < 0:
                return -1
            it = &self.node[task]
            if it.lifted:
                if it.machine >= 0:
                    self.link(task, self.last_before(it.machine, it.key, task))
                    self.disturb(it.machine_next)
                it.lifted = False
                self.lifted_count -= 1
            self.place(task)
            if it.state.end > self.links[task].deadline:
                self.overran = True
                return -1
            if it.has_cost and it.state.end != self.old_end:
                return task

    cdef inline void place(self, index_t task) noexcept nogil:
        cdef Node* it = &self.node[task]
        cdef Links* links = &self.links[task]
        cdef State old = it.state
        cdef tick_t ready = self.ready(task)
        cdef index_t link
        self.placed += 1
        self.old_end = old.end
        if it.machine < 0:
            it.state.end = ready + it.time
        elif not (self.node[it.machine_prev].state.end > ready and self.fills and self.fill_gap(task, ready)):
            it.state = self.timeline.after(it.machine, self.node[it.machine_prev].state, it.mode, ready, it.time, it.downtimes_before)
            if it.state.end != old.end or it.state.downtime != old.downtime:
                self.disturb(it.machine_next)
        if it.state.end != old.end:
            self.disturb(links.successor)
            for link in range(links.successor_first + 1, links.successor_end):
                self.disturb(self.successors[link])

    cdef inline bint fill_gap(self, index_t task, tick_t ready) noexcept nogil:
        """Moves the task into the earliest gap that is long enough, if that changes nothing for the task behind it."""
        cdef Node* it = &self.node[task]
        cdef Node* other
        cdef index_t node = it.machine_prev, found = -1
        cdef tick_t soonest = self.timeline.worked_by(it.machine, ready) + it.time, begins
        cdef State state, behind
        for _ in range(GAPS_TRIED):
            other = &self.node[node]
            begins = other.state.worked - other.time
            if node >= self.tasks or begins < soonest:
                break
            if begins - self.node[other.machine_prev].state.worked >= it.time:
                found = node
            node = other.machine_prev
        if found < 0 or task >= self.movable:
            return False
        other = &self.node[found]
        state = self.timeline.after(it.machine, self.node[other.machine_prev].state, it.mode, ready, it.time, it.downtimes_before)
        behind = self.timeline.after(it.machine, state, other.mode, self.ready(found), other.time, other.downtimes_before)
        if behind.end != other.state.end or behind.downtime != other.state.downtime:
            return False
        self.unlink(task)
        self.disturb(it.machine_next)
        self.link(task, other.machine_prev)
        it.state = state
        return True

    cdef void keep(self) noexcept nogil:
        cdef index_t at, node
        cdef Node* it
        for at in range(self.saved_count):
            node = self.saved_node[at]
            it = &self.node[node]
            it.saved, it.queued = False, node >= self.tasks
            it.key = 2 * it.state.end - it.time if node < self.movable else NEVER
        self.saved_count = 0

    cdef void undo(self) noexcept nogil:
        cdef index_t at
        while self.dequeue() >= 0:
            pass
        for at in range(self.saved_count):
            self.node[self.saved_node[at]] = self.saved[at]
        self.saved_count = self.lifted_count = 0


def _firsts(first, items, index_t none):
    """The first item of each run."""
    return np.where(np.diff(first) > 0, np.append(items, none)[first[:len(first) - 1]], none)
