"""Integers to the binary form."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fastplan._core.errors import InputError
from fastplan._core.files import FilePath, write_whole
from fastplan._kernels.codec.blocks import encode
from fastplan.codec._frames import BLOCK, Frame, framed
from fastplan.codec._integers import checked_integers


def pack(integers: ArrayLike) -> bytes:
    """Any int64 values as bytes. The more alike the steps between neighbours, the fewer the bytes."""
    return b"".join(framed(_frames([checked_integers("integers", integers)])))


def iter_pack(blocks: Iterable[ArrayLike]) -> Iterator[bytes]:
    """The bytes that `pack` gives for all these arrays joined, piece by piece and in constant memory."""
    if not isinstance(blocks, Iterable):
        raise InputError(f"blocks: expected arrays of whole numbers, one after another, got {type(blocks).__name__}")
    return framed(_frames(checked_integers(f"blocks[{at}]", block) for at, block in enumerate(blocks)))


def pack_to_file(blocks: Iterable[ArrayLike], path: FilePath) -> None:
    """Pack arrays, one after another, into a file that is written whole or not at all.

    The blocks may come from `iter_unpack` on the same path. For one array, pass `[array]`.
    """
    write_whole(path, iter_pack(blocks))


def _frames(arrays: Iterable[NDArray[Any]]) -> Iterator[Frame]:
    """Full blocks, however the arrays are cut. Each is copied at once, so the caller may reuse its memory."""
    block = np.empty(BLOCK, np.int64)
    filled = 0
    for rest in arrays:
        while taken := min(len(rest), BLOCK - filled):
            block[filled : filled + taken] = rest[:taken]
            filled, rest = filled + taken, rest[taken:]
            if filled == BLOCK:
                yield Frame(filled, encode(block))
                filled = 0
    if filled:
        yield Frame(filled, encode(block[:filled]))
