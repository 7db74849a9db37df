# Types and one-line helpers that every kernel shares.
from libc.stdint cimport int32_t, int64_t, uint64_t

ctypedef int32_t index_t
ctypedef int64_t tick_t

cdef extern from "<stdint.h>":
    const tick_t NEVER "INT64_MAX"

cdef extern from * nogil:
    """
    #ifdef __GNUC__
    #define prefetch(address) __builtin_prefetch(address)
    #define lowest_bit(bits) __builtin_ctzll(bits)
    #else
    #include <intrin.h>
    static inline int lowest_bit(uint64_t bits) { unsigned long at; _BitScanForward64(&at, bits); return (int)at; }
    #define prefetch(address) ((void)0)
    #endif
    """
    void prefetch(const void* address)
    int lowest_bit(uint64_t bits)


cdef inline tick_t later(tick_t a, tick_t b) noexcept nogil:
    return a if a > b else b


cdef inline tick_t earlier(tick_t a, tick_t b) noexcept nogil:
    return a if a < b else b
