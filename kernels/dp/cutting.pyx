"""The unbounded knapsack. Sizes are at least 1, and values are above 0."""

from libc.stdint cimport int64_t

from fastplan._kernels.pulse cimport pulse

import numpy as np


def best_values(Py_ssize_t length, const int64_t[::1] sizes, const double[::1] values):
    """The most that each length from 0 to `length` can yield."""
    scale = np.zeros(length + 1)
    cdef double[::1] best = scale
    cdef Py_ssize_t piece, size, at, work = 0
    cdef double value, taken, kept
    with nogil:
        for piece in range(sizes.shape[0]):
            size, value = sizes[piece], values[piece]
            for at in range(size, length + 1):  # no record of the choice, so the loop runs on vector registers
                taken, kept = best[at - size] + value, best[at]
                best[at] = taken if taken > kept else kept
            pulse(&work, length)
    return scale


def best_counts(Py_ssize_t length, const int64_t[::1] sizes, const double[::1] values, const double[::1] best):
    """How many of each piece a best cut has. `best` comes from `best_values`, for this length or more."""
    found = np.zeros(sizes.shape[0], np.int64)
    cdef int64_t[::1] counts = found
    cdef Py_ssize_t piece, chosen, work = 0
    cdef double most
    with nogil:
        while True:
            chosen, most = -1, 0
            for piece in range(sizes.shape[0]):
                if sizes[piece] <= length and best[length - sizes[piece]] + values[piece] > most:
                    chosen, most = piece, best[length - sizes[piece]] + values[piece]
            if chosen < 0:
                break
            counts[chosen] += 1
            length -= sizes[chosen]
            pulse(&work, sizes.shape[0])
    return found
