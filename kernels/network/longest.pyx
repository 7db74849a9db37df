"""Longest paths in a graph without loops, whose arcs come in any order.

A large graph is visited in no order, so each loop asks for memory some turns before it needs it.
"""

import numpy as np

cimport cython

from fastplan._kernels.common cimport index_t, prefetch

cdef enum:
    AHEAD = 8


cdef struct Arc:
    double weight
    index_t head
    index_t number


cdef struct Arrival:
    double early
    index_t waits_for
    index_t _


cdef struct Times:
    double early
    double late


cdef Arrival _arrival
cdef Arc _arc
cdef Times _times
_ARRIVAL = np.asarray(<Arrival[:1]>&_arrival).dtype
_ARC = np.asarray(<Arc[:1]>&_arc).dtype
_TIMES = np.asarray(<Times[:1]>&_times).dtype


@cython.final
cdef class LongestPaths:
    """An arc keeps its head at least its weight after its tail. No time is below 0."""

    cdef index_t[::1] first  # cuts the arcs by tail
    cdef Arc[::1] arc
    cdef index_t[::1] queue
    cdef Times[::1] times
    cdef index_t vertices
    cdef readonly index_t ordered  # fewer than the vertices if there is a loop
    cdef readonly index_t depth  # the most vertices on a path

    def __init__(self, index_t vertices, const index_t[::1] tail, const index_t[::1] head, const double[::1] weight):
        cdef Arrival[::1] arrival = np.zeros(vertices, _ARRIVAL)
        cdef index_t vertex
        self.vertices, self.first = vertices, np.zeros(vertices + 2, np.int32)
        self.arc, self.times = np.empty(tail.shape[0] + 1, _ARC), np.empty(vertices, _TIMES)
        self.queue = np.empty(vertices + 1, np.int32)
        with nogil:
            self.group(tail, head, weight)
            for vertex in range(head.shape[0]):
                arrival[head[vertex]].waits_for += 1
            self.forwards(arrival)
            for vertex in range(vertices):
                self.times[vertex].early = arrival[vertex].early

    cdef void group(self, const index_t[::1] tail, const index_t[::1] head, const double[::1] weight) noexcept nogil:
        cdef index_t at, arcs = tail.shape[0]
        for at in range(arcs):
            self.first[tail[at] + 2] += 1
        for at in range(self.vertices):
            self.first[at + 2] += self.first[at + 1]
        for at in range(arcs):
            if at + 4 * AHEAD < arcs:
                prefetch(&self.first[tail[at + 4 * AHEAD] + 1])
                prefetch(&self.arc[self.first[tail[at + 2 * AHEAD] + 1]])
            self.arc[self.first[tail[at] + 1]] = Arc(weight[at], head[at], at)
            self.first[tail[at] + 1] += 1

    cdef void forwards(self, Arrival[::1] arrival) noexcept nogil:
        cdef index_t vertex, at, place = 0, count = 0, level_end = 0
        cdef double early
        cdef Arrival* follower
        for vertex in range(self.vertices):
            self.queue[count] = vertex
            count += arrival[vertex].waits_for == 0
        while place < count:
            if place == level_end:
                self.depth, level_end = self.depth + 1, count
            if place + 3 * AHEAD < count:
                prefetch(&self.first[self.queue[place + 3 * AHEAD]])
                prefetch(&self.arc[self.first[self.queue[place + 2 * AHEAD]]])
                vertex = self.queue[place + AHEAD]
                for at in range(self.first[vertex], self.first[vertex + 1]):
                    prefetch(&arrival[self.arc[at].head])
            vertex = self.queue[place]
            place += 1
            early = arrival[vertex].early
            for at in range(self.first[vertex], self.first[vertex + 1]):
                follower = &arrival[self.arc[at].head]
                follower.early = max(follower.early, early + self.arc[at].weight)
                follower.waits_for -= 1
                self.queue[count] = self.arc[at].head
                count += follower.waits_for == 0
        self.ordered = count

    def order(self):
        """The vertices, each after all that lead to it. Those on or behind a loop are left out."""
        return np.asarray(self.queue)[:self.ordered]

    def early(self):
        return np.asarray(self.times).view(float)[0::2].copy()

    def backwards(self, const double[::1] latest):
        """Each vertex's late time, given the latest that it may have on its own account. There must be no loop."""
        cdef index_t place, vertex, at
        cdef double late
        with nogil:
            for vertex in range(self.vertices):
                self.times[vertex].late = latest[vertex]
            for place in range(self.ordered - 1, -1, -1):
                if place >= 3 * AHEAD:
                    prefetch(&self.first[self.queue[place - 3 * AHEAD]])
                    prefetch(&self.arc[self.first[self.queue[place - 2 * AHEAD]]])
                    vertex = self.queue[place - AHEAD]
                    prefetch(&self.times[vertex])
                    for at in range(self.first[vertex], self.first[vertex + 1]):
                        prefetch(&self.times[self.arc[at].head])
                vertex = self.queue[place]
                late = self.times[vertex].late
                for at in range(self.first[vertex], self.first[vertex + 1]):
                    late = min(late, self.times[self.arc[at].head].late - self.arc[at].weight)
                self.times[vertex].late = late
        return np.asarray(self.times).view(float)[1::2].copy()

    def arc_floats(self, const index_t[::1] tail, const index_t[::1] head, const double[::1] weight, double tolerance):
        """Rows of each arc's early start, total float and free float. A float within the tolerance is 0."""
        cdef double[:, ::1] rows = np.empty((3, tail.shape[0]))
        cdef index_t at, arcs = tail.shape[0]
        cdef double total, free
        with nogil:
            for at in range(arcs):
                if at + 2 * AHEAD < arcs:
                    prefetch(&self.times[tail[at + 2 * AHEAD]])
                    prefetch(&self.times[head[at + 2 * AHEAD]])
                rows[0, at] = self.times[tail[at]].early
                total = self.times[head[at]].late - weight[at] - rows[0, at]
                free = min(self.times[head[at]].early - weight[at] - rows[0, at], total)
                rows[1, at], rows[2, at] = total * (total > tolerance) + 0.0, free * (free > tolerance) + 0.0
        return np.asarray(rows)

    def critical_arcs(self, index_t vertex, double tolerance):
        """From a vertex without float, the arcs of one path without float, for as long as it goes on."""
        cdef index_t[::1] path = np.empty(self.depth, np.int32)
        cdef index_t count = 0, at = self.first[vertex]
        with nogil:
            while at < self.first[vertex + 1]:
                if self.times[self.arc[at].head].late - self.arc[at].weight - self.times[vertex].early <= tolerance:
                    path[count], vertex = self.arc[at].number, self.arc[at].head
                    count, at = count + 1, self.first[vertex]
                else:
                    at += 1
        return np.array(path[:count])
