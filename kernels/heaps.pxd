cimport cython

from fastplan._kernels.common cimport index_t, prefetch, tick_t


cdef struct Entry:
    tick_t key
    tick_t item  # breaks ties, so the order of popping is fully defined


cdef inline bint precedes(Entry a, Entry b) noexcept nogil:
    return (a.key < b.key) | ((a.key == b.key) & (a.item < b.item))


cdef inline tick_t key_of(double value) noexcept nogil:
    """An integer that sorts as the float does."""
    cdef tick_t bits
    value += 0.0  # turns -0 into 0
    memcpy(&bits, &value, 8)
    return bits ^ 0x7FFFFFFFFFFFFFFFLL if bits < 0 else bits


cdef inline double value_of(tick_t key) noexcept nogil:
    cdef double value
    key = key ^ 0x7FFFFFFFFFFFFFFFLL if key < 0 else key
    memcpy(&value, &key, 8)
    return value


cdef extern from "<string.h>" nogil:
    void* memcpy(void*, const void*, size_t)


@cython.final
cdef class Heaps:
    # Heap h is entries[first[h]:first[h] + size[h]], and its caller never fills it past its capacity.
    cdef Entry[::1] entries
    cdef tick_t[::1] first
    cdef index_t[::1] size

    cdef inline Entry top(self, index_t heap) noexcept nogil:
        return self.entries[self.first[heap]]

    cdef inline void push(self, index_t heap, tick_t key, tick_t item) noexcept nogil:
        self.size[heap] += 1
        self.rise(self.first[heap], self.size[heap] - 1, Entry(key, item))

    cdef inline Entry pop(self, index_t heap) noexcept nogil:
        cdef Py_ssize_t base = self.first[heap], size = self.size[heap] - 1, hole = 0, child = 1, line
        cdef Entry least = self.entries[base]
        self.size[heap] = size
        # The hole sinks to a leaf without a branch on the keys, and the last entry rises from there.
        while child < size:
            if 8 * child + 22 < size:  # the sixteen entries three levels down
                for line in range(0, 17, 4):
                    prefetch(&self.entries[base + 8 * child + 6 + line])
            child += precedes(self.entries[base + child + 1], self.entries[base + child])
            self.entries[base + hole] = self.entries[base + child]
            hole = child
            child = 2 * hole + 1
        if hole < size:
            self.rise(base, hole, self.entries[base + size])
        return least

    cdef inline void rise(self, Py_ssize_t base, Py_ssize_t hole, Entry entry) noexcept nogil:
        while hole > 0 and precedes(entry, self.entries[base + ((hole - 1) >> 1)]):
            self.entries[base + hole] = self.entries[base + ((hole - 1) >> 1)]
            hole = (hole - 1) >> 1
        self.entries[base + hole] = entry
