"""Fixed work that shows how fast a machine runs compiled code. Any change here voids every baseline.

It shares nothing with the other kernels, so that tuning them cannot move it.
"""

from libc.stdint cimport uint32_t, uint64_t


def churn(uint32_t[::1] table, Py_ssize_t steps):
    """Fills the table, then mixes arithmetic, unforeseeable branches and scattered access. Returns a checksum."""
    cdef uint64_t size = table.shape[0], state = 1, at
    cdef uint32_t total = 0, value
    cdef Py_ssize_t step
    with nogil:
        for at in range(size):
            table[at] = <uint32_t>(at * 2654435761ULL)
        for step in range(steps):
            state = state * 6364136223846793005ULL + 1442695040888963407ULL
            at = (((state >> 32) ^ total) * size) >> 32
            value = table[at]
            if value & 1:
                table[at] = (value >> 1) ^ total
            else:
                total += value
    return total
