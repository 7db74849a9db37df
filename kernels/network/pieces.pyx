"""Cuts a graph into pieces: a root, and the part of the graph in which the cycles that start there lie.

A cycle lies within one biconnected block of one strong component. A block's vertices are roots in turn, and each is
then dropped. What is left is split again once exploring it has cost about as much as that does, so splitting never
dominates, and a block that has fallen apart is not explored for long.
"""

from concurrent.futures import CancelledError

import numpy as np

cimport cython

from fastplan._kernels.common cimport index_t
from fastplan._kernels.pulse cimport pulse

cdef enum:
    VISIT = 40  # in the steps that `pulse` counts: on a large graph each misses the cache


def strong_components(index_t vertices, const index_t[::1] tail, const index_t[::1] head):
    """By vertex, some vertex that stands for its component."""
    if tail.shape[0] == 0:
        return np.arange(vertices, dtype=np.int32)
    cdef Splitter splitter = Splitter(vertices, tail.shape[0])
    with nogil:
        splitter.out.fill(vertices, tail.shape[0], &tail[0], &head[0])
        splitter.strong(vertices)
    return np.asarray(splitter.part)[:vertices]


@cython.final
cdef class Adjacency:
    """Each vertex's neighbours, in the order of the arcs."""

    def __init__(self, index_t vertices, index_t arcs):
        self.first, self.to = np.empty(vertices + 2, np.int32), np.zeros(arcs + 1, np.int32)

    cdef void fill(self, index_t vertices, index_t arcs, const index_t* tail, const index_t* head) noexcept nogil:
        cdef index_t at
        for at in range(vertices + 2):
            self.first[at] = 0
        for at in range(arcs):
            self.first[tail[at] + 2] += 1
        for at in range(vertices):
            self.first[at + 2] += self.first[at + 1]
        for at in range(arcs):
            self.to[self.first[tail[at] + 1]] = head[at]
            self.first[tail[at] + 1] += 1


@cython.final
cdef class Splitter:
    """Tarjan's two depth-first searches. Each leaves its answer in `part`."""

    def __init__(self, index_t vertices, index_t arcs, stop=None):
        self.out, self.into, self.stop = Adjacency(vertices, arcs), Adjacency(vertices, arcs), stop
        self.part, self.rank, self.low, self.parent, self.cursor, self.stack = np.empty((6, vertices + 1), np.int32)

    cdef inline int visit(self, Py_ssize_t* work) except -1 nogil:
        """Ctrl-C reaches only the main thread. Any other learns of it from `stop`."""
        pulse(work, VISIT)
        if work[0] == 0:
            with gil:
                if self.stop is not None and self.stop.is_set():
                    raise CancelledError
        return 0

    cdef int strong(self, index_t vertices) except -1 nogil:
        cdef index_t start, here, there, seen = 0, height = 0
        cdef Py_ssize_t work = 0
        for here in range(vertices):
            self.rank[here] = self.part[here] = -1
        for start in range(vertices):
            here, self.parent[start] = (start if self.rank[start] < 0 else -1), -1
            while here >= 0:
                self.visit(&work)
                if self.rank[here] < 0:
                    self.rank[here] = self.low[here] = seen
                    self.cursor[here], self.stack[height] = self.out.first[here], here
                    seen, height = seen + 1, height + 1
                if self.cursor[here] < self.out.first[here + 1]:
                    there = self.out.to[self.cursor[here]]
                    if self.rank[there] < 0:  # the arc is looked at again on the way back
                        self.parent[there] = here
                        here = there
                        continue
                    if self.part[there] < 0:
                        self.low[here] = min(self.low[here], self.low[there])
                    self.cursor[here] += 1
                    continue
                while self.low[here] == self.rank[here] and self.part[here] < 0:
                    height -= 1
                    self.part[self.stack[height]] = here
                here = self.parent[here]

    cdef int blocks(self, index_t vertices) except -1 nogil:
        """Ignores directions. An arc between two vertices is in the part of the one with the higher `rank`."""
        cdef index_t start, here, there, at, outs, seen = 0
        cdef Py_ssize_t work = 0
        for here in range(vertices):
            self.rank[here] = -1
        for start in range(vertices):
            if self.rank[start] >= 0:
                continue
            here, self.parent[start] = start, -1
            while here >= 0:
                self.visit(&work)
                if self.rank[here] < 0:
                    self.rank[here] = self.low[here] = seen
                    self.cursor[here], self.stack[seen] = 0, here
                    seen += 1
                at, outs = self.cursor[here], self.out.first[here + 1] - self.out.first[here]
                self.cursor[here] += 1
                if at < outs:
                    there = self.out.to[self.out.first[here] + at]
                elif self.into.first[here] + at - outs < self.into.first[here + 1]:
                    there = self.into.to[self.into.first[here] + at - outs]
                else:
                    there, here = here, self.parent[here]
                    if here >= 0:
                        self.low[here] = min(self.low[here], self.low[there])
                    continue
                if self.rank[there] < 0:
                    self.parent[there] = here
                    here = there
                else:
                    self.low[here] = min(self.low[here], self.rank[there])
        for at in range(vertices):
            here = self.stack[at]
            there = self.parent[here]
            self.part[here] = at if there < 0 or self.low[here] >= self.rank[there] else self.part[there]


@cython.final
cdef class Pieces:
    """Takes distinct arcs, sorted by head. The pieces of one strong component come one after another."""

    def __init__(self, index_t vertices, const index_t[::1] tail, const index_t[::1] head, stop=None):
        cdef index_t at, arcs = tail.shape[0]
        self.splitter, self.block = Splitter(vertices, arcs, stop), Adjacency(vertices, arcs)
        self.out, self.into = Adjacency(vertices, arcs), Adjacency(vertices, arcs)
        self.tails, self.heads, self.tail, self.head, self.key, self.piece_tail, self.piece_head = np.empty(
            (7, arcs + 1), np.int32
        )
        self.name, self.number, self.member, self.position, self.original, self.distance, self.towards = np.zeros(
            (7, vertices + 1), np.int32
        )
        self.waiting, self.place = np.empty((arcs + 1, 2), np.int32), np.empty(2 * vertices + 1, np.int32)
        self.vertices, self.arcs = vertices, arcs
        with nogil:
            for at in range(vertices):
                self.name[at] = at
            for at in range(arcs):
                self.tail[at], self.head[at] = tail[at], head[at]
            self.split()

    cpdef index_t next_root(self) except -2 nogil:
        """The next piece's root, or -1 after the last. `explore` then lays the piece out."""
        self.root += 1
        if self.root < self.vertices - 1 and 2 * self.spent >= self.arcs:
            self.split()
        if self.root >= self.vertices - 1:
            if self.waiting_count == 0:
                self.root = self.vertices
                return -1
            self.load()
        return self.name[self.root]

    cpdef void explore(self, index_t bound) noexcept nogil:
        """Searches back from the root, for the vertices that are fewer than `bound` arcs from it."""
        cdef index_t here = 0, there, at, arcs = 0, size = 1, scanned = 1
        self.member[0], self.position[self.root], self.distance[0] = self.root, 0, 0
        while here < size:
            self.original[here] = self.name[self.member[here]]
            for at in range(self.block.first[self.member[here]], self.block.first[self.member[here] + 1]):
                there, scanned = self.block.to[at], scanned + 1
                if self.position[there] >= size or self.member[self.position[there]] != there:
                    if there < self.root or self.distance[here] + 1 >= bound:
                        continue
                    self.member[size], self.position[there] = there, size
                    self.distance[size], self.towards[size] = self.distance[here] + 1, here
                    size += 1
                self.piece_tail[arcs], self.piece_head[arcs] = self.position[there], here
                arcs += 1
            here += 1
        self.size, self.spent, self.steps = size, self.spent + scanned, self.steps + 8 * <int64_t>scanned
        self.out.fill(size, arcs, &self.piece_tail[0], &self.piece_head[0])
        self.into.fill(size, arcs, &self.piece_head[0], &self.piece_tail[0])

    def shortest(self, index_t count, index_t bound):
        """The shortest cycle through each of the root's arcs: the first `count` that are within the bound."""
        cdef index_t at, here
        found = []
        for at in range(min(self.out.first[1], count)):
            here, cycle = self.out.to[at], [self.original[0]]
            if self.distance[here] >= bound:
                break
            while here:
                cycle.append(self.original[here])
                here = self.towards[here]
            found.append(cycle)
        return found

    cdef int split(self) except -1 nogil:
        """Puts the blocks of what is left of this block in its place."""
        cdef index_t at, tail, head, arcs = 0, kept = 0, keys = 2 * self.vertices, end
        for at in range(self.arcs):
            if min(self.tail[at], self.head[at]) >= self.root:
                self.tail[arcs], self.head[arcs] = self.tail[at], self.head[at]
                arcs += 1
        self.splitter.out.fill(self.vertices, arcs, &self.tail[0], &self.head[0])
        self.splitter.strong(self.vertices)
        for at in range(arcs):
            if self.splitter.part[self.tail[at]] == self.splitter.part[self.head[at]]:
                self.tail[kept], self.head[kept] = self.tail[at], self.head[at]
                kept += 1
        self.splitter.out.fill(self.vertices, kept, &self.tail[0], &self.head[0])
        self.splitter.into.fill(self.vertices, kept, &self.head[0], &self.tail[0])
        self.splitter.blocks(self.vertices)
        for at in range(keys):
            self.place[at] = 0
        for at in range(kept):
            tail, head = self.tail[at], self.head[at]
            if tail == head:  # a block of its own
                self.key[at] = 2 * self.splitter.rank[tail] + 1
            else:
                self.key[at] = 2 * self.splitter.part[tail if self.splitter.rank[tail] > self.splitter.rank[head] else head]
            self.place[self.key[at]] += 1
        end = self.start + kept
        for at in range(keys - 1, -1, -1):
            if self.place[at]:
                self.waiting[self.waiting_count, 0], self.waiting[self.waiting_count, 1] = end - self.place[at], end
                self.waiting_count += 1
                end -= self.place[at]
                self.place[at] = end
        for at in range(kept):
            end = self.place[self.key[at]]
            self.tails[end], self.heads[end] = self.name[self.tail[at]], self.name[self.head[at]]
            self.place[self.key[at]] += 1
        self.root, self.steps = self.vertices, self.steps + 16 * <int64_t>self.arcs

    cdef void load(self) noexcept nogil:
        """A block is strongly connected, so its heads are all its vertices."""
        cdef index_t at, head
        self.waiting_count -= 1
        self.start = self.waiting[self.waiting_count, 0]
        self.arcs = self.waiting[self.waiting_count, 1] - self.start
        self.vertices = self.root = self.spent = 0
        for at in range(self.arcs):
            head = self.heads[self.start + at]
            if at == 0 or head != self.name[self.vertices - 1]:
                self.name[self.vertices], self.number[head] = head, self.vertices
                self.vertices += 1
            self.head[at] = self.vertices - 1
        for at in range(self.arcs):
            self.tail[at] = self.number[self.tails[self.start + at]]
        self.block.fill(self.vertices, self.arcs, &self.head[0], &self.tail[0])
