"""The covering knapsack with at most one option a plant."""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from fastplan._kernels.pulse cimport pulse

import numpy as np

cdef enum:
    BLOCK = 256  # of volumes: all the options of a plant work on one while it is in the nearest cache

cdef extern from * nogil:
    """
    /* Where the loader can, it picks the wider vectors at run time. Both forms round alike. */
    #if defined(__GNUC__) && !defined(__clang__) && defined(__x86_64__) && defined(__GLIBC__)
    __attribute__((target_clones("avx2", "default"), optimize("unroll-loops")))
    #endif
    static void lower_to_sum(double* __restrict best, const double* __restrict part, double cost, Py_ssize_t count) {
        for (Py_ssize_t at = 0; at < count; at++) best[at] = part[at] + cost < best[at] ? part[at] + cost : best[at];
    }
    """
    void lower_to_sum(double* best, const double* part, double cost, Py_ssize_t count)


cdef inline void offer(
    const double* row, Py_ssize_t low, Py_ssize_t high, int64_t volume, double cost, double* best
) noexcept nogil:
    """Lowers `best`, the costs of the volumes from `low` up to `high`, where adding the option to `row` is cheaper."""
    cdef Py_ssize_t at, alone = min(max(volume - low, 0), high - low)
    for at in range(alone):
        best[at] = cost if cost < best[at] else best[at]
    if alone < high - low:
        lower_to_sum(best + alone, row + low + alone - volume, cost, high - low - alone)


def least_costs(Py_ssize_t demand, const int64_t[::1] first, const int64_t[::1] volumes, const double[::1] costs):
    """The least cost of at least each volume from 0 to `demand`; infinite where the plants fall short.

    Plant p has the options from first[p] up to first[p + 1], and at least one. Volumes and costs are at least 0.
    """
    table = np.full(demand + 1, INFINITY)
    table[0] = 0
    cdef double[::1] row = table
    cdef double[BLOCK] best
    cdef Py_ssize_t plant, option, low, high, largest, reach = 0, work = 0
    with nogil:
        for plant in range(first.shape[0] - 1):
            largest = 0
            for option in range(first[plant], first[plant + 1]):
                largest = max(largest, min(volumes[option], demand))
            reach = min(reach + largest, demand)  # beyond it the plants so far fall short
            high = reach + 1
            while high > 0:  # downwards, so that a block reads only what this plant has not changed
                low = max(high - BLOCK, 0)
                if first[plant + 1] - first[plant] == 1 and largest >= high - low:  # reads nothing that it writes
                    offer(&row[0], low, high, volumes[first[plant]], costs[first[plant]], &row[low])
                else:
                    memcpy(best, &row[low], (high - low) * sizeof(double))
                    for option in range(first[plant], first[plant + 1]):
                        offer(&row[0], low, high, volumes[option], costs[option], best)
                    memcpy(&row[low], best, (high - low) * sizeof(double))
                pulse(&work, (high - low) * (first[plant + 1] - first[plant]))
                high = low
    return table
