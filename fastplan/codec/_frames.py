"""The envelope of the binary form: a header, blocks with running checksums, and an end mark."""

import struct
from collections.abc import Iterable, Iterator
from itertools import chain, count
from typing import NamedTuple
from zlib import crc32

from fastplan._core.errors import InputError
from fastplan.codec._sources import Reader

BLOCK = 2**16  # the most integers in a block

_MAGIC = b"\x89FPI"
_VERSION = 1
_HEADER = _MAGIC + bytes([_VERSION])
_SIZES = struct.Struct("<II")
_CHECKSUM = struct.Struct("<I")
_GROUP = 64


class Frame(NamedTuple):
    integers: int
    body: bytes | memoryview


def framed(frames: Iterable[Frame]) -> Iterator[bytes]:
    """A checksum covers all before it but the other checksums, so it also vouches for the order of the blocks."""
    yield _HEADER
    checksum = crc32(_HEADER)
    for integers, body in chain(frames, [Frame(0, b"")]):
        sizes = _SIZES.pack(integers, len(body))
        checksum = crc32(body, crc32(sizes, checksum))
        yield b"".join((sizes, body, _CHECKSUM.pack(checksum)))


def read_frames(reader: Reader) -> Iterator[Frame]:
    """Each frame, once its checksum has passed."""
    _read_header(reader)
    checksum = crc32(_HEADER)
    for number in count(1):
        place = f"{reader.name}, block {number:,}"
        sizes = _exactly(reader, _SIZES.size, place)
        integers, size = _SIZES.unpack(sizes)
        if not _can_hold(size, integers):
            raise InputError(f"{place}: the data is damaged: no block has {integers:,} integers in {size:,} bytes")
        body = _exactly(reader, size, place)
        checksum = crc32(body, crc32(sizes, checksum))
        if _exactly(reader, _CHECKSUM.size, place) != _CHECKSUM.pack(checksum):
            raise InputError(f"{place}: the checksum is wrong: bytes were changed, or blocks were lost or moved")
        if not integers:
            break
        yield Frame(integers, body)
    if reader.read(1):
        raise InputError(f"{reader.name}: expected nothing after the end mark, but more bytes follow")


def _read_header(reader: Reader) -> None:
    start = bytes(reader.read(len(_MAGIC)))
    if not _MAGIC.startswith(start):
        raise InputError(f"{reader.name}: expected integers packed by fastplan.codec, but it starts with {start!r}")
    version = _exactly(reader, 1, reader.name)[0]
    if version != _VERSION:
        raise InputError(
            f"{reader.name}: expected version {_VERSION} of the packed form, got {version}: "
            "the data is damaged, or needs a newer fastplan"
        )


def _can_hold(size: int, integers: int) -> bool:
    """This bounds both what is read for a block and what a few bytes can unpack to."""
    if not integers:
        return size == 0
    groups = -(-(integers - 1) // _GROUP)
    return integers <= BLOCK and 8 + 2 * groups <= size <= 8 * integers + 11 * groups


def _exactly(reader: Reader, size: int, place: str) -> bytes | memoryview:
    data = reader.read(size)
    if len(data) < size:
        raise InputError(f"{place}: the data is cut off")
    return data
