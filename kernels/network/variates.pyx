"""Exact PERT and triangular durations, at about one random number each.

On [0, 1] a PERT density depends on its peak alone. Near peaks share a hat of boxes of equal area (after Ahrens), and
nearly every draw falls where the box surely lies under the density. A triangular draw blends the lesser and the
greater of two uniform ones.
"""

import numpy as np

cimport cython
from libc.math cimport exp, log
from libc.stdint cimport uint64_t

from fastplan._kernels.common cimport index_t
from fastplan._kernels.splitmix cimport random_bits, random_fraction

cdef enum:
    CLASSES = 256
    FINENESS = 384  # a box has an area of 1 / FINENESS and is at most 1 high, so it is no narrower than that


cdef Strip _strip
_STRIP = np.asarray(<Strip[:1]>&_strip).dtype


cdef inline double density(double peak, double x) noexcept nogil:
    """Scaled to 1 at the peak. It falls as x and the peak draw apart."""
    if x <= 0 or x >= 1:
        return x == peak
    cdef double below = peak * log(x / peak) if peak > 0 else 0
    cdef double above = (1 - peak) * log((1 - x) / (1 - peak)) if peak < 1 else 0
    return exp(4 * (below + above))


cdef inline index_t class_of(double peak) noexcept nogil:
    return min(<index_t>(peak * CLASSES), CLASSES - 1)


@cython.final
cdef class Variates:
    """An activity lasts from `low` to `low + span`. `peak` is the mode's place in that range, from 0 to 1."""

    def __init__(self, const double[::1] low, const double[::1] span, const double[::1] peak, bint is_pert):
        self.low, self.span, self.peak, self.is_pert = low, span, peak, is_pert
        self.hat, self.strips = np.empty((CLASSES, FINENESS + 4), _STRIP), np.zeros(CLASSES, np.int32)
        cdef index_t activity
        with nogil:
            for activity in range(peak.shape[0] if is_pert else 0):
                if self.strips[class_of(peak[activity])] == 0:
                    self.build(class_of(peak[activity]))

    cdef void build(self, index_t kind) noexcept nogil:
        """Lays boxes outwards from the class's least peak, first to the right and then to the left."""
        cdef double least = <double>kind / CLASSES, most = <double>(kind + 1) / CLASSES, edge, height, width, left, sure
        cdef index_t side
        for side in range(2):
            edge = least
            while edge > 0 if side else edge < 1:
                height = density(min(max(edge, least), most), edge)
                width = 1 / (FINENESS * height)
                left = edge - width if side else edge
                sure = min(density(most, left), density(least, left + width)) / height
                self.hat[kind, self.strips[kind]] = Strip(left, width, height, sure, width / sure if sure else 0)
                self.strips[kind] += 1
                edge = left if side else left + width

    cdef void draw(self, index_t activity, double* out, index_t count, uint64_t* random) noexcept nogil:
        cdef double low = self.low[activity], span = self.span[activity], peak = self.peak[activity], u, v, x
        cdef index_t at, strips = self.strips[class_of(peak)]
        cdef const Strip* hat = &self.hat[class_of(peak), 0]
        cdef const Strip* box
        cdef uint64_t state = random[0], bits
        if span == 0:
            for at in range(count):
                out[at] = low
        elif self.is_pert:
            for at in range(count):
                while True:
                    u = random_fraction(&state) * strips
                    box, v = hat + <index_t>u, u - <index_t>u
                    if v < box.sure:
                        x = box.left + v * box.stretch
                        break
                    x = box.left + random_fraction(&state) * box.width
                    if v * box.height < density(peak, x):
                        break
                out[at] = low + span * x
        else:
            for at in range(count):
                bits = random_bits(&state)
                u, v = <long long>(bits >> 32), <long long>(bits & 0xFFFFFFFFU)
                out[at] = low + span / 4294967296.0 * (min(u, v) + peak * abs(u - v))
        random[0] = state
