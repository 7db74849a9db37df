cimport cython
from libc.stdint cimport uint64_t

from fastplan._kernels.common cimport index_t


cdef struct Strip:
    # A box over the density. All boxes of a hat have one area.
    double left
    double width
    double height
    double sure  # the share of its height that lies under the density throughout
    double stretch  # width / sure


@cython.final
cdef class Variates:
    cdef const double[::1] low, span, peak
    cdef bint is_pert
    cdef Strip[:, ::1] hat  # by class of peak
    cdef index_t[::1] strips

    cdef void build(self, index_t kind) noexcept nogil
    cdef void draw(self, index_t activity, double* out, index_t count, uint64_t* random) noexcept nogil
