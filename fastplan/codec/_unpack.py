"""The binary form to integers."""

from collections.abc import Generator

import numpy as np

from fastplan._core import limits
from fastplan._core.errors import InputError
from fastplan._kernels.codec.blocks import decode
from fastplan.codec._frames import Frame, read_frames
from fastplan.codec._integers import Integers
from fastplan.codec._sources import Source, reading


def unpack(data: Source) -> Integers:
    """The int64 array in packed bytes, a path or an open file. Every checksum passes before the array is made."""
    frames, total = [], 0
    with reading(data) as reader:
        for frame in read_frames(reader):
            frames.append(frame)
            total += frame.integers
            limits.UNPACKED_INTEGERS.check(total, f"{reader.name} (iter_unpack reads any number)")
    values = rest = np.empty(total, np.int64)
    for number, frame in enumerate(frames, 1):
        _fill(rest[: frame.integers], frame, reader.name, number)
        rest = rest[frame.integers :]
    return values


def iter_unpack(data: Source) -> Generator[Integers, None, None]:
    """New int64 arrays of up to 65,536 values from packed bytes, a path or an open file, in constant memory.

    Each block is checked before it is yielded. Damage further on raises InputError when the reading gets there.
    """
    with reading(data) as reader:
        for number, frame in enumerate(read_frames(reader), 1):
            values = np.empty(frame.integers, np.int64)
            _fill(values, frame, reader.name, number)
            yield values


def _fill(values: Integers, frame: Frame, name: str, number: int) -> None:
    if not decode(frame.body, values):
        raise InputError(f"{name}, block {number:,}: the data is damaged: it does not hold {len(values):,} integers")
