cimport cython
from libc.stdint cimport uint64_t

from fastplan._kernels.common cimport index_t, tick_t
from fastplan._kernels.shop.draft cimport Draft


@cython.final
cdef class Moves:
    cdef Draft draft
    cdef uint64_t random
    cdef index_t[::1] path  # tasks that hold up one job
    cdef index_t length

    cdef void trace(self, index_t task) noexcept nogil
    cdef bint try_one(self) noexcept nogil
    cdef bint waited(self, index_t task) noexcept nogil
    cdef bint has_choice(self, index_t task) noexcept nogil
    cdef index_t reach(self) noexcept nogil
    cdef bint sooner(self, index_t task) noexcept nogil
    cdef bint defer(self, index_t task) noexcept nogil
    cdef bint join_family(self, index_t task) noexcept nogil
    cdef bint change_machine(self, index_t task) noexcept nogil
    cdef index_t last_by(self, index_t machine, index_t near, tick_t moment) noexcept nogil
    cdef bint rush(self, index_t task) noexcept nogil
    cdef bint give_way(self, index_t task) noexcept nogil
