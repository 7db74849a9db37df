cimport cython
from libc.stdint cimport uint64_t

from fastplan._kernels.common cimport index_t, tick_t
from fastplan._kernels.shop.general.working cimport WorkingSolution


@cython.final
cdef class Moves:
    cdef WorkingSolution solution
    cdef uint64_t random
    cdef double typical  # a task's time
    cdef index_t[::1] path  # tasks that hold up one job
    cdef index_t length

    cdef void trace(self, index_t task) noexcept nogil
    cdef bint try_one(self) noexcept nogil
    cdef bint waited(self, index_t task, tick_t ready) noexcept nogil
    cdef bint has_choice(self, index_t task) noexcept nogil
    cdef index_t reach(self) noexcept nogil
    cdef bint sooner(self, index_t task) noexcept nogil
    cdef bint defer(self, index_t task) noexcept nogil
    cdef bint join_family(self, index_t task) noexcept nogil
    cdef bint change_machine(self, index_t task) noexcept nogil
    cdef bint exchange_machines(self, index_t task, index_t mode) noexcept nogil
    cdef bint shift(self, index_t task) noexcept nogil
    cdef bint rush(self, index_t task) noexcept nogil
    cdef bint give_way(self, index_t task) noexcept nogil
