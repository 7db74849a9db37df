"""The best year of one vessel: a longest path in the network of days."""

import numpy as np

from libc.math cimport INFINITY


def best_path(
    const int[::1] arcs,
    const int[::1] tail,
    const int[::1] head,
    const double[::1] gain,
    const double[::1] toll,
    double power,
    int source,
    int sink,
):
    """The most that power * gain - toll adds up to, and the arcs that do it. The first of equal arcs wins.

    Every arc has tail < head <= sink, and `arcs` lists those that may be used by falling tail.
    """
    cdef double[::1] worth = np.full(sink + 1, -INFINITY)  # of the rest of the year, from each node
    cdef int[::1] choice = np.empty(sink + 1, np.int32)
    found = np.empty(sink + 1, np.int32)
    cdef int[::1] path = found
    cdef Py_ssize_t at, length = 0
    cdef int arc, node = source
    cdef double offer
    with nogil:
        worth[sink] = 0
        for at in range(arcs.shape[0]):
            arc = arcs[at]
            offer = power * gain[arc] - toll[arc] + worth[head[arc]]
            if offer > worth[tail[arc]]:
                worth[tail[arc]] = offer
                choice[tail[arc]] = arc
        while node != sink and worth[node] > -INFINITY:
            path[length] = choice[node]
            node = head[choice[node]]
            length += 1
    return worth[source], found[:length].copy()
