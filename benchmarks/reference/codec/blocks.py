"""One block of integers to bit-packed differences, and back, in plain Python."""

from itertools import pairwise

GROUP = 64
HALF = 2**63
MASK = 2**64 - 1


def encode(values: list[int]) -> bytes:
    data = bytearray(values[0].to_bytes(8, "little", signed=True))
    for start in range(0, len(values) - 1, GROUP):
        steps = [((b - a + HALF) & MASK) - HALF for a, b in pairwise(values[start : start + GROUP + 1])]
        base = min(steps)
        width = (max(steps) - base).bit_length()
        data.append(width)
        zigzag = (base << 1) ^ (base >> 63)
        while zigzag >= 128:
            data.append(zigzag & 127 | 128)
            zigzag >>= 7
        data.append(zigzag)
        bits = 0
        for step in reversed(steps):
            bits = bits << width | step - base
        data += bits.to_bytes((len(steps) * width + 7) // 8, "little")
    return bytes(data)


def decode(data: bytes, count: int) -> list[int] | None:
    """None unless the data is exactly a block of `count` values."""
    value = int.from_bytes(data[:8], "little", signed=True)
    values, at = [value], 8
    for start in range(1, count, GROUP):
        if at >= len(data) or (width := data[at]) > 64:
            return None
        zigzag = 0
        for length, byte in enumerate(data[at + 1 : at + 11]):
            zigzag |= (byte & 127) << 7 * length
            if byte < 128:
                break
        else:
            return None
        if zigzag > MASK:
            return None
        base = (zigzag >> 1) ^ -(zigzag & 1)
        steps = min(GROUP, count - start)
        begin = at + length + 2
        at = begin + (steps * width + 7) // 8
        bits, mask = int.from_bytes(data[begin:at], "little"), (1 << width) - 1
        for _ in range(steps):
            value = ((value + base + (bits & mask) + HALF) & MASK) - HALF
            values.append(value)
            bits >>= width
    return values if at == len(data) else None
