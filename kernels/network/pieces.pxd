cimport cython
from libc.stdint cimport int64_t

from fastplan._kernels.common cimport index_t


@cython.final
cdef class Adjacency:
    cdef index_t[::1] first  # cuts `to` by vertex
    cdef index_t[::1] to

    cdef void fill(self, index_t vertices, index_t arcs, const index_t* tail, const index_t* head) noexcept nogil


@cython.final
cdef class Splitter:
    cdef Adjacency out, into
    cdef index_t[::1] part, rank, low, parent, cursor, stack
    cdef object stop  # a threading.Event, or None

    cdef inline int visit(self, Py_ssize_t* work) except -1 nogil
    cdef int strong(self, index_t vertices) except -1 nogil
    cdef int blocks(self, index_t vertices) except -1 nogil


@cython.final
cdef class Pieces:
    cdef Splitter splitter
    cdef index_t[::1] tails, heads  # of the waiting blocks, each sorted by head
    cdef index_t[:, ::1] waiting  # where each one's arcs start and end
    cdef index_t waiting_count

    # The block at hand. Its vertices are numbered from 0, and those before `root` are used up.
    cdef index_t start, vertices, arcs, root
    cdef index_t[::1] name, number, tail, head, key, place
    cdef Adjacency block
    cdef int64_t spent, steps

    # The piece at hand. Its vertices are numbered by distance to the root, which is 0.
    cdef index_t size
    cdef index_t[::1] member, position, original, distance, towards, piece_tail, piece_head
    cdef Adjacency out, into

    cpdef index_t next_root(self) except -2 nogil
    cpdef void explore(self, index_t bound) noexcept nogil
    cdef int split(self) except -1 nogil
    cdef void load(self) noexcept nogil
