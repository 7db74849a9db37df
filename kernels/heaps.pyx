"""Many binary min-heaps in one array. Their methods are inline, in heaps.pxd."""

import numpy as np

cimport cython


@cython.final
cdef class Heaps:
    def __init__(self, capacities):
        ends = np.cumsum(capacities, dtype=np.int64)
        self.first = ends - capacities
        self.size = np.zeros(len(ends), np.int32)
        self.entries = np.empty(ends[len(ends) - 1], [("key", np.int64), ("item", np.int64)])
