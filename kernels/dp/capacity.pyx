"""The covering knapsack with at most one option a plant."""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from fastplan._kernels.pulse cimport pulse

import numpy as np


def least_costs(Py_ssize_t demand, const int64_t[::1] first, const int64_t[::1] volumes, const double[::1] costs):
    """The least cost of at least each volume from 0 to `demand`; infinite where the plants fall short.

    Plant p has the options from first[p] up to first[p + 1], and at least one. Volumes and costs are at least 0.
    """
    table = np.full((2, demand + 1), INFINITY)
    table[:, 0] = 0
    cdef double[:, ::1] rows = table
    cdef Py_ssize_t plant, option, volume, at, old = 0, rival, work = 0
    cdef double cost, built, kept
    with nogil:
        for plant in range(first.shape[0] - 1):
            rival = old  # the first option competes with building nothing, the others with the best so far
            for option in range(first[plant], first[plant + 1]):
                volume, cost = min(volumes[option], demand + 1), costs[option]
                for at in range(volume):
                    kept = rows[rival, at]
                    rows[1 - old, at] = cost if cost < kept else kept
                for at in range(volume, demand + 1):
                    built, kept = rows[old, at - volume] + cost, rows[rival, at]
                    rows[1 - old, at] = built if built < kept else kept
                rival = 1 - old
                pulse(&work, demand)
            old = 1 - old
    return table[old]
