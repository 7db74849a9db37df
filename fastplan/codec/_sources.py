"""Bytes, a path or an open file, read in one way."""

import io
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, Any, NamedTuple, TypeAlias

from fastplan._core.errors import InputError
from fastplan._core.files import FilePath, opened, path_name

Source: TypeAlias = bytes | bytearray | memoryview | FilePath | IO[bytes] | io.BufferedIOBase | io.RawIOBase


class Reader(NamedTuple):
    name: str
    read: Callable[[int], bytes | memoryview]  # gives fewer bytes only at the end


@contextmanager
def reading(source: Any) -> Iterator[Reader]:
    """Closes only a file that it opened."""
    if isinstance(source, str | os.PathLike):
        with opened(source) as file:
            yield _of_file(file, path_name(source))
    elif isinstance(source, io.TextIOBase):
        raise InputError("data: expected a file opened in binary mode ('rb'), but it is in text mode")
    elif hasattr(source, "read"):
        name = getattr(source, "name", None)
        yield _of_file(source, name if name and isinstance(name, str) else "data")
    else:
        yield _of_memory(source)


def _of_memory(data: Any) -> Reader:
    try:
        view = memoryview(data)
    except (TypeError, ValueError):
        raise InputError(f"data: expected bytes, a path or an open file, got {type(data).__name__}") from None
    rest = view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())

    def read(size: int) -> memoryview:
        nonlocal rest
        taken, rest = rest[:size], rest[size:]
        return taken

    return Reader("data", read)


def _of_file(file: IO[bytes], name: str) -> Reader:
    return Reader(name, partial(_read_fully, file, name))


def _read_fully(file: IO[bytes], name: str, size: int) -> bytes:
    """A pipe may give less than was asked for."""
    parts = []
    try:
        while size > 0 and (part := file.read(size)):
            parts.append(part)
            size -= len(part)
        return b"".join(parts)
    except (OSError, EOFError, TypeError, ValueError) as error:
        raise InputError(f"{name}: cannot read the file: {error}") from error
