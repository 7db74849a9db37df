"""One block of integers to bit-packed differences, and back. docs/codec.md gives the layout.

All arithmetic is modulo 2^64, so that any two int64 values have a difference.
"""

from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

cdef enum:
    GROUP = 64  # differences that share a width and a base
    WORD = 8  # bytes
    LONGEST_BASE = 10  # bytes
    OVERREAD = 9  # `read_offsets` may touch this many bytes past a group's end


def encode(const int64_t[::1] values):
    """The bytes of a block of one or more values."""
    cdef Py_ssize_t count = values.shape[0], start = 1
    if count == 0:
        raise ValueError("a block cannot be empty")
    cdef uint8_t[::1] room = bytearray(WORD * (count + 1) + (1 + LONGEST_BASE) * (count // GROUP + 1))
    cdef uint8_t* begin = &room[0]
    cdef uint8_t* end = begin + WORD
    cdef const uint64_t* source = <const uint64_t*>&values[0]
    with nogil:
        store(begin, source[0])
        while start < count:
            end = write_group(source + start - 1, min(<Py_ssize_t>GROUP, count - start), end)
            start += GROUP
    return begin[:end - begin]


def decode(const uint8_t[::1] data, int64_t[::1] values):
    """Fill `values`. False unless the data, which may be any bytes, is exactly a block of that many."""
    cdef Py_ssize_t count = values.shape[0], start = 1
    if count == 0 or data.shape[0] < WORD:
        return False
    cdef const uint8_t* at = &data[0]
    cdef const uint8_t* end = at + data.shape[0]
    cdef uint64_t* target = <uint64_t*>&values[0]
    with nogil:
        target[0] = load(at)
        at += WORD
        while start < count and at != NULL:
            at = read_group(at, end, min(<Py_ssize_t>GROUP, count - start), target + start - 1)
            start += GROUP
    return at == end


cdef uint8_t* write_group(const uint64_t* values, Py_ssize_t count, uint8_t* at) noexcept nogil:
    """Write the steps from values[0] to values[count], and return their end. Up to a word past it is overwritten."""
    cdef uint64_t[GROUP] offsets
    cdef int64_t base = INT64_MAX
    cdef uint64_t used = 0, word = 0
    cdef int width = 0, filled = 0
    cdef Py_ssize_t i
    for i in range(count):
        offsets[i] = values[i + 1] - values[i]
        base = min(base, <int64_t>offsets[i])
    for i in range(count):
        offsets[i] -= <uint64_t>base
        used |= offsets[i]
    while used:
        used >>= 1
        width += 1

    at[0] = width
    at = write_base(<uint64_t>base, at + 1)
    for i in range(count):  # `word` holds the `filled` bits not yet written, and filled < 64
        word |= offsets[i] << filled
        filled += width
        if filled >= 64:
            store(at, word)
            at += WORD
            filled -= 64
            word = offsets[i] >> (width - filled) if filled else 0
    store(at, word)
    return at + (filled + 7) // 8


cdef const uint8_t* read_group(
    const uint8_t* at, const uint8_t* end, Py_ssize_t count, uint64_t* values
) noexcept nogil:
    """Fill values[1] to values[count] from values[0]. Returns the group's end, or NULL if it is malformed."""
    cdef uint8_t[GROUP * WORD + OVERREAD] padded
    cdef uint64_t base = 0
    if at == end or at[0] > 64:
        return NULL
    cdef int width = at[0]
    cdef Py_ssize_t size = (count * width + 7) // 8
    at = read_base(at + 1, end, &base)
    if at == NULL or end - at < size:
        return NULL
    if end - at >= size + OVERREAD:
        read_offsets(at, count, width, base, values)
    else:
        memcpy(padded, at, size)
        memset(&padded[size], 0, OVERREAD)
        read_offsets(padded, count, width, base, values)
    return at + size


cdef inline void read_offsets(
    const uint8_t* bits, size_t count, size_t width, uint64_t base, uint64_t* values
) noexcept nogil:
    cdef uint64_t mask = ~(<uint64_t>0) >> (64 - width) if width else 0
    cdef uint64_t value = values[0], word
    cdef size_t i, j, bit
    if width <= 8 and count == GROUP:  # one load holds eight offsets
        for i in range(8):
            word = load(bits + i * width)
            for j in range(8):
                value += base + (word & mask)
                values[8 * i + j + 1] = value
                word >>= width
        return
    for i in range(count):
        bit = i * width
        word = load(bits + bit // 8) >> (bit % 8)
        if width + bit % 8 > 64:  # the offset reaches into a ninth byte
            word |= <uint64_t>bits[bit // 8 + WORD] << (64 - bit % 8)
        value += base + (word & mask)
        values[i + 1] = value


cdef inline uint8_t* write_base(uint64_t base, uint8_t* at) noexcept nogil:
    """Zigzag, then seven bits a byte, so that a small base of either sign is short."""
    cdef uint64_t rest = (base << 1) ^ (0 - (base >> 63))
    while rest >= 128:
        at[0] = <uint8_t>(rest | 128)
        at += 1
        rest >>= 7
    at[0] = <uint8_t>rest
    return at + 1


cdef inline const uint8_t* read_base(const uint8_t* at, const uint8_t* end, uint64_t* base) noexcept nogil:
    cdef uint64_t zigzag = 0
    cdef Py_ssize_t i
    for i in range(min(<Py_ssize_t>LONGEST_BASE, end - at)):
        if i == LONGEST_BASE - 1 and at[i] > 1:  # more than 64 bits
            break
        zigzag |= <uint64_t>(at[i] & 127) << (7 * i)
        if at[i] < 128:
            base[0] = (zigzag >> 1) ^ (0 - (zigzag & 1))
            return at + i + 1
    return NULL


cdef inline uint64_t load(const uint8_t* at) noexcept nogil:
    """Little-endian on any processor. Compilers make one instruction of this, and of `store`."""
    return (
        <uint64_t>at[0] | <uint64_t>at[1] << 8 | <uint64_t>at[2] << 16 | <uint64_t>at[3] << 24
        | <uint64_t>at[4] << 32 | <uint64_t>at[5] << 40 | <uint64_t>at[6] << 48 | <uint64_t>at[7] << 56
    )


cdef inline void store(uint8_t* at, uint64_t word) noexcept nogil:
    cdef int i
    for i in range(WORD):
        at[i] = <uint8_t>(word >> (8 * i))
