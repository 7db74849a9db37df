"""Johnson's search for elementary cycles, piece by piece, and a basis of cycles from ears.

Sharing: every worker walks the top of each piece's search tree, without blocking, and so numbers the branches below
it alike. It descends only into the branches whose ticket it owns. Sorting by ticket restores the order.

Bounds: a step is skipped if the root is too far from there. That counts as finding a cycle, so a vertex stays blocked
only if the path cuts it off from the root, whatever its depth, and no cycle is missed.

A trace holds each cycle as its length, the number of vertices shared with the cycle before, and its other vertices.
A run is a row of a ticket, its number of cycles, and their total length. The first cycle of a run shares nothing.
"""

import numpy as np

cimport cython
from libc.stdint cimport INT64_MAX, int8_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy

from fastplan._kernels.common cimport index_t, lowest_bit
from fastplan._kernels.network.pieces cimport Adjacency, Pieces

cdef enum:
    WORD = 64  # a piece of at most so many vertices holds its sets of vertices as bits
    BRANCHES = 256  # the top of a tree has at most so many, unless the root has more arcs
    TRACE = 1 << 16
    CHUNK = 16  # vertices that are copied at once


ctypedef fused entry_t:  # of a trace that is kept: the narrowest that fits, for fresh memory is slow
    uint8_t
    uint16_t
    uint32_t


cdef int8_t[2 * CHUNK] KEEP = [-1] * CHUNK + [0] * CHUNK  # from CHUNK - n on, a mask of n entries


cdef struct Step:
    index_t vertex
    index_t cursor
    index_t found  # in a branch: whether the vertex is to be freed on the way back
    index_t spread  # at the top: the product of the degrees so far


cdef Step _step
_STEP = np.asarray(<Step[:1]>&_step).dtype


cdef inline uint64_t bit(index_t vertex) noexcept nogil:
    return <uint64_t>1 << vertex


cdef void as_bits(Adjacency near, index_t vertices, uint64_t* sets) noexcept nogil:
    cdef index_t vertex, at
    for vertex in range(vertices):
        sets[vertex] = 0
        for at in range(near.first[vertex], near.first[vertex + 1]):
            sets[vertex] |= bit(near.to[at])


@cython.final
cdef class Search:
    """`path` is an elementary path from its piece's root. It is kept between calls, so the search can go on in slices."""

    cdef Pieces pieces
    cdef Step[::1] path
    cdef int64_t[::1] mark  # INT64_MAX on the path, `ticket` if blocked, and less if free
    cdef index_t[::1] freed, trace
    cdef int64_t[:, ::1] run
    cdef index_t bound, depth, top, shared, blocked, used, runs, worker, workers
    cdef int64_t steps, shared_after
    cdef uint64_t[WORD] successors, predecessors, untried  # the last by depth
    cdef uint64_t path_bits, blocked_bits
    cdef bint records
    cdef readonly int64_t ticket, count, branch_steps
    cdef readonly bint done

    def __init__(self, index_t vertices, tail, head, index_t bound, bint records, stop=None):
        self.pieces, self.bound, self.records = Pieces(vertices, tail, head, stop), bound, records
        self.path, self.mark = np.empty(vertices + 1, _STEP), np.zeros(vertices + 1, np.int64)
        self.freed, self.trace = np.empty(vertices + 1, np.int32), np.empty(TRACE + vertices + 2, np.int32)
        self.run, self.ticket, self.workers = np.empty((TRACE // 3 + 2, 3), np.int64), 1, 1

    def share(self, index_t worker, index_t workers, int64_t after):
        """Worker 0 keeps the tickets up to `after`."""
        self.worker, self.workers, self.shared_after = worker, workers, after

    def advance(self, int64_t steps):
        """Searches for about so many steps, and gives the trace and the runs of what it found."""
        self.steps, self.used, self.runs = steps, 0, 0
        with nogil:
            while self.steps > 0 and self.used < TRACE and not self.done:
                if self.top and self.pieces.size <= WORD:
                    self.search_small_branch()
                elif self.top:
                    self.search_branch()
                elif self.depth:
                    self.step_at_top()
                else:
                    self.next_piece()
        narrowest = np.min_scalar_type(self.path.shape[0])
        return np.array(self.trace[: self.used], narrowest), np.array(self.run[: self.runs])

    cdef int next_piece(self) except -1 nogil:
        self.done = self.pieces.next_root() < 0
        if not self.done:
            self.pieces.explore(self.bound)
            self.path[0], self.depth = Step(0, 0, 0, self.pieces.out.first[1]), 1
            if self.pieces.size <= WORD:
                as_bits(self.pieces.out, self.pieces.size, self.successors)
                as_bits(self.pieces.into, self.pieces.size, self.predecessors)
        self.steps -= self.pieces.steps
        self.pieces.steps = 0

    cdef void step_at_top(self) noexcept nogil:
        cdef Step* step = &self.path[self.depth - 1]
        cdef index_t there = self.pieces.out.to[step.cursor]
        cdef int64_t spread
        self.steps -= 2
        if step.cursor == self.pieces.out.first[step.vertex + 1] or self.depth + self.pieces.distance[there] > self.bound:
            self.mark[step.vertex] = 0
            self.depth -= 1
            return
        step.cursor += 1
        if there == 0:
            if self.takes_ticket():
                self.record(self.depth)
        elif self.mark[there] != INT64_MAX:
            spread = <int64_t>step.spread * (self.pieces.out.first[there + 1] - self.pieces.out.first[there])
            if spread > BRANCHES:
                if not self.takes_ticket():
                    return
                self.top, self.blocked, spread = self.depth, 0, 0
                if self.pieces.size <= WORD:
                    self.enter_small_branch(there)
                    return
            self.path[self.depth] = Step(there, self.pieces.out.first[there], 0, spread)
            self.mark[there] = INT64_MAX
            self.depth += 1

    cdef inline bint takes_ticket(self) noexcept nogil:
        """A new ticket also frees every blocked vertex. Tickets are scattered, as trees are often periodic."""
        self.ticket += 1
        if self.ticket <= self.shared_after:
            return self.worker == 0
        return <index_t>((<uint64_t>self.ticket * 0x9E3779B97F4A7C15ULL >> 32) * self.workers >> 32) == self.worker

    cdef void search_branch(self) noexcept nogil:
        cdef const index_t* first = &self.pieces.out.first[0]
        cdef const index_t* to = &self.pieces.out.to[0]
        cdef const index_t* distance = &self.pieces.distance[0]
        cdef int64_t* mark = &self.mark[0]
        cdef Step* path = &self.path[0]
        cdef int64_t ticket = self.ticket, steps = 0
        cdef index_t depth = self.depth, top = self.top, bound = self.bound, there = 0, here, at, end
        cdef bint is_bounded = bound < self.pieces.size
        while depth > top and steps < self.steps and self.used < TRACE:
            here, at = path[depth - 1].vertex, path[depth - 1].cursor
            end = first[here + 1]
            steps += 1 + end - at
            if at < end and to[at] == 0:  # arcs come nearest to the root first
                self.record(depth)
                path[depth - 1].found, at = True, at + 1
            while at < end and mark[to[at]] >= ticket:
                at += 1
            if at < end:
                there = to[at]
                if not is_bounded or depth + distance[there] <= bound:
                    steps -= end - at - 1
                    path[depth - 1].cursor = at + 1
                    path[depth], mark[there] = Step(there, first[there], False, 0), INT64_MAX
                    depth += 1
                    continue
                path[depth - 1].found = True
            depth -= 1
            self.shared = min(self.shared, depth)
            if path[depth].found:
                path[depth - 1].found, mark[here] = True, 0
                if self.blocked:
                    steps += self.free_before(here)
            else:
                mark[here] = ticket
                self.blocked += 1
        self.depth, self.steps, self.branch_steps = depth, self.steps - steps, self.branch_steps + steps
        if depth == top:
            self.top = 0

    cdef inline index_t free_before(self, index_t here) noexcept nogil:
        """A blocked vertex waits for all its successors, so the arcs into a vertex serve as Johnson's list."""
        cdef const index_t* first = &self.pieces.into.first[0]
        cdef const index_t* to = &self.pieces.into.to[0]
        cdef int64_t* mark = &self.mark[0]
        cdef index_t* freed = &self.freed[0]
        cdef int64_t ticket = self.ticket
        cdef index_t at, there, taken = 0, count = 0, steps = 0
        cdef bint is_blocked
        while True:
            steps += first[here + 1] - first[here]
            for at in range(first[here], first[here + 1]):  # without a branch, which would be a coin toss
                there = to[at]
                is_blocked = mark[there] == ticket
                mark[there] -= is_blocked
                freed[count] = there
                count += is_blocked
            if taken == count or count == self.blocked:
                self.blocked -= count
                return steps
            here, taken = freed[taken], taken + 1

    cdef void enter_small_branch(self, index_t there) noexcept nogil:
        cdef index_t at
        self.path[self.depth], self.untried[self.depth] = Step(there, 0, False, 0), self.successors[there]
        self.depth, self.path_bits, self.blocked_bits = self.depth + 1, 0, 0
        for at in range(1, self.depth):
            self.path_bits |= bit(self.path[at].vertex)

    cdef void search_small_branch(self) noexcept nogil:
        """`search_branch` on sets of bits. The root is never in `closed`."""
        cdef const index_t* distance = &self.pieces.distance[0]
        cdef Step* path = &self.path[0]
        cdef uint64_t blocked = self.blocked_bits, closed = self.path_bits | blocked, choices, freed
        cdef int64_t steps = 0, most = self.steps
        cdef index_t at = self.depth - 1, top = self.top, bound = self.bound, here, there
        cdef uint64_t untried = self.untried[at]
        cdef bint found = path[at].found, is_bounded = bound < self.pieces.size
        while steps < most:
            steps += 2
            if untried & 1:
                self.record(at + 1)
                found, untried = True, untried - 1
                if self.used >= TRACE:
                    break
            choices = untried & ~closed
            if choices:
                there = lowest_bit(choices)
                if not is_bounded or at + distance[there] < bound:
                    self.untried[at], path[at].found = untried & ~(choices ^ (choices - 1)), found
                    at += 1
                    path[at].vertex, untried, found = there, self.successors[there], False
                    closed |= bit(there)
                    continue
                found = True
            here, self.shared = path[at].vertex, min(self.shared, at)
            if found:
                closed ^= bit(here)
                freed = self.predecessors[here] & blocked
                while freed:
                    blocked, closed = blocked & ~freed, closed & ~freed
                    freed = (freed & (freed - 1)) | (self.predecessors[lowest_bit(freed)] & blocked)
            else:
                blocked |= bit(here)
            at -= 1
            if at < top:
                self.top = 0
                break
            untried, found = self.untried[at], found | path[at].found
        self.untried[at], path[at].found, self.depth = untried, found, at + 1
        self.path_bits, self.blocked_bits = closed & ~blocked, blocked
        self.steps, self.branch_steps = self.steps - steps, self.branch_steps + steps

    cdef inline void record(self, index_t length) noexcept nogil:
        cdef index_t at, used = self.used + 2
        self.count += 1
        if not self.records:
            return
        if self.runs == 0 or self.run[self.runs - 1, 0] != self.ticket:
            self.run[self.runs, 0], self.run[self.runs, 1], self.run[self.runs, 2] = self.ticket, 0, 0
            self.runs, self.shared = self.runs + 1, 0
        self.run[self.runs - 1, 1] += 1
        self.run[self.runs - 1, 2] += length
        self.trace[used - 2], self.trace[used - 1] = length, self.shared
        for at in range(self.shared, length):
            self.trace[used] = self.pieces.original[self.path[at].vertex]
            used += 1
        self.used, self.shared, self.steps = used, length, self.steps - length


def expand(
    const entry_t[::1] trace,
    const int64_t[:, ::1] run,
    const int64_t[:, ::1] place,
    index_t[::1] vertices,
    int64_t[::1] offsets,
):
    """Writes a trace out. A row of `place` is the number of cycles, and of vertices, that come before that run."""
    cdef entry_t[::1] latest = np.empty(trace.shape[0] + CHUNK, np.asarray(trace).dtype)  # the cycle before
    cdef Py_ssize_t number, at, length, shared, used = 0
    cdef int64_t cycle, end, run_end
    with nogil:
        for number in range(run.shape[0]):
            end, run_end = place[number, 1], place[number, 1] + run[number, 2]
            for cycle in range(place[number, 0], place[number, 0] + run[number, 1]):
                length, shared = trace[used], trace[used + 1]
                used += 2 - shared  # where the cycle would start if it were whole
                if length + CHUNK <= min(run_end - end, trace.shape[0] - used):
                    at = 0
                    while at < length:
                        splice(&latest[at], min(max(shared - at, 0), CHUNK), &trace[used + at], &vertices[end + at])
                        at += CHUNK
                else:
                    memcpy(&latest[shared], &trace[used + shared], (length - shared) * sizeof(entry_t))
                    for at in range(length):
                        vertices[end + at] = latest[at]
                used, end = used + length, end + length
                offsets[cycle + 1] = end


cdef inline void splice(entry_t* latest, Py_ssize_t shared, const entry_t* rest, index_t* out) noexcept nogil:
    """Writes a chunk to `out` and to `latest`: so many entries of `latest`, and then those of `rest`.

    A fixed size and no branch make a few vector instructions. The next cycles overwrite any excess.
    """
    cdef entry_t[CHUNK] chunk
    cdef Py_ssize_t at
    for at in range(CHUNK):
        chunk[at] = rest[at] ^ ((rest[at] ^ latest[at]) & <entry_t>KEEP[CHUNK - shared + at])
    memcpy(latest, chunk, sizeof(chunk))
    for at in range(CHUNK):
        out[at] = chunk[at]


@cython.final
cdef class Ears:
    """Takes distinct arcs that all lie on cycles.

    Each component has a tree of shortest paths to its root. Every other arc starts an ear, which follows the tree to
    the earlier ears. A path through those closes it, so each cycle has an arc that no earlier one has.
    """

    cdef Adjacency out
    cdef index_t[::1] after, before, queue, found, length  # `before` is -1 until a vertex is on an ear
    cdef int64_t[::1] mark
    cdef index_t taken, queued, cursor
    cdef int64_t ear

    def __init__(self, index_t vertices, const index_t[::1] tail, const index_t[::1] head):
        cdef Adjacency into = Adjacency(vertices, tail.shape[0])
        cdef index_t root, at, taken, count
        self.out, self.mark = Adjacency(vertices, tail.shape[0]), np.zeros(vertices, np.int64)
        self.after, self.before, self.queue = np.full((3, vertices + 1), -1, np.int32)
        self.found, self.length = np.empty(16 * TRACE + vertices, np.int32), np.empty(16 * TRACE, np.int32)
        if tail.shape[0] == 0:
            return
        with nogil:
            self.out.fill(vertices, tail.shape[0], &tail[0], &head[0])
            into.fill(vertices, tail.shape[0], &head[0], &tail[0])
            for root in range(vertices):
                if self.after[root] >= 0:
                    continue
                self.after[root] = self.before[root] = self.queue[self.queued] = self.found[0] = root
                self.queued, taken, count = self.queued + 1, 0, 1
                while taken < count:
                    for at in range(into.first[self.found[taken]], into.first[self.found[taken] + 1]):
                        if self.after[into.to[at]] < 0:
                            self.after[into.to[at]], self.found[count] = self.found[taken], into.to[at]
                            count += 1
                    taken += 1

    def advance(self):
        """The vertices and the lengths of the next cycles: none after the last."""
        cdef index_t here, there, used = 0, count = 0
        with nogil:
            while self.taken < self.queued and used < 16 * TRACE:
                here = self.queue[self.taken]
                if self.out.first[here] + self.cursor == self.out.first[here + 1]:
                    self.taken, self.cursor = self.taken + 1, 0
                    continue
                there = self.out.to[self.out.first[here] + self.cursor]
                self.cursor += 1
                if there != self.after[here] or there == here:
                    self.length[count] = self.close(here, there, &self.found[used])
                    used, count = used + self.length[count], count + 1
        return np.array(self.found[:used]), np.array(self.length[:count])

    cdef index_t close(self, index_t start, index_t there, index_t* cycle) noexcept nogil:
        cdef index_t here = start, length = 0, meeting, at, back = 0
        while self.before[there] < 0:
            self.before[there], self.queue[self.queued], cycle[length] = here, there, there
            self.queued, length = self.queued + 1, length + 1
            here, there = there, self.after[there]
        meeting = self.meeting(there, start)
        while there != meeting:
            cycle[length] = there
            length, there = length + 1, self.after[there]
        here = start
        while here != meeting:
            back, here = back + 1, self.before[here]
        for at in range(back, -1, -1):
            cycle[length + at] = start
            start = self.before[start]
        return length + back + 1

    cdef index_t meeting(self, index_t forwards, index_t backwards) noexcept nogil:
        """Both walks end at the root. They take turns, so the work is in step with the cycle's length."""
        self.ear += 2
        while self.mark[forwards] != self.ear + 1:
            self.mark[forwards] = self.ear
            if self.mark[backwards] == self.ear:
                return backwards
            self.mark[backwards] = self.ear + 1
            forwards, backwards = self.after[forwards], self.before[backwards]
        return forwards
