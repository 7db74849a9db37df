"""The cheapest path through levels, where rising is free and a drop costs by its depth, up to a cap."""

import numpy as np

from libc.math cimport INFINITY

from fastplan._kernels.common cimport index_t
from fastplan._kernels.pulse cimport pulse


def cheapest_levels(
    const double[::1] level,
    const index_t[::1] low,
    const index_t[::1] high,
    const double[::1] slope,
    const double[::1] cap,
):
    """A level for each operation, from its `low` to its `high`. Levels rise, and those two never rise along the line."""
    cdef index_t count = low.shape[0], step, at, lower, upper, best
    cdef Py_ssize_t first = 0, work = 0
    cdef index_t[::1] came_from = np.empty(int(np.subtract(high, low, dtype=np.int64).sum()) + count, np.int32)
    cdef index_t[::1] chosen = np.empty(count, np.int32)
    cdef double[:, ::1] costs = np.zeros((2, level.shape[0]))
    cdef double* old = &costs[0, 0]
    cdef double* new = &costs[1, 0]
    cdef double dropped
    with nogil:
        for step in range(count - 1):
            best, upper = least(old, low[step], high[step]), -1
            for at in range(high[step], low[step + 1] - 1, -1):  # by a drop, or by none
                dropped = old[upper] + slope[step] * (level[upper] - level[at]) if upper >= 0 else INFINITY
                if at >= low[step] and old[at] <= dropped:
                    upper, dropped = at, old[at]
                if at <= high[step + 1]:
                    new[at] = min(dropped, old[best] + cap[step])
                    came_from[first + at - low[step + 1]] = upper if new[at] == dropped else best
            lower = low[step]
            for at in range(low[step], high[step + 1] + 1):  # by a rise
                lower = at if old[at] < old[lower] else lower
                if old[lower] < new[at]:
                    new[at], came_from[first + at - low[step + 1]] = old[lower], lower
            old, new, first = new, old, first + high[step + 1] - low[step + 1] + 1
            pulse(&work, high[step] - low[step + 1])
        chosen[count - 1] = least(old, low[count - 1], high[count - 1])
        for step in range(count - 1, 0, -1):
            first -= high[step] - low[step] + 1
            chosen[step - 1] = came_from[first + chosen[step] - low[step]]
    return np.asarray(chosen)


cdef inline index_t least(const double* cost, index_t low, index_t high) noexcept nogil:
    cdef index_t at, best = low
    for at in range(low + 1, high + 1):
        best = at if cost[at] < cost[best] else best
    return best
