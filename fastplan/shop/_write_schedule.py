"""Writing a schedule in the format that its file's extension names."""

import os
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from fastplan._core.errors import InputError
from fastplan._core.files import FilePath, check_writable, path_name, write_whole

if TYPE_CHECKING:
    from fastplan.shop._schedule import Schedule


def write_schedule(schedule: "Schedule", path: FilePath) -> None:
    write_whole(path, _format_of(path)(schedule))


def check_schedule_path(path: FilePath) -> None:
    """Refuse now a path that `write_schedule` would refuse after a long search."""
    _format_of(path)
    check_writable(path)


def _csv(schedule: "Schedule") -> Iterator[bytes]:
    from fastplan._core.writing import csv_blocks

    return csv_blocks(schedule.table())


def _json(schedule: "Schedule") -> Iterator[bytes]:
    from fastplan.shop._schedule_json import json_blocks

    return json_blocks(schedule)


_FORMATS = {".csv": _csv, ".json": _json}


def _format_of(path: FilePath) -> Callable[["Schedule"], Iterator[bytes]]:
    name = path_name(path)
    extension = os.path.splitext(name)[1].lower()
    if extension not in _FORMATS:
        raise InputError(f"{name}: expected a file name that ends in {' or '.join(_FORMATS)}")
    return _FORMATS[extension]
