"""Reading a schedule's file against its shop."""

import re

from fastplan._core.errors import InputError
from fastplan._core.files import FilePath, decode, path_name, read_bytes, text_in, unpacked
from fastplan.shop._schedule import Schedule
from fastplan.shop._schedule_files.facts import time_unit
from fastplan.shop._schedule_files.matching import Contents, schedule_of
from fastplan.shop._shop import Shop

_HEAD = 4096


def read_schedule(path: FilePath, shop: Shop, *, encoding: str | None = None) -> Schedule:
    """Read a schedule or a report from CSV, JSON or a workbook, told apart by content.

    Rows match the shop by job name and step. The schedule is not checked: missing, repeated and unknown rows come
    through for `check` to name, or for `reschedule` to sort out. A name that the shop lacks follows the shop's own
    names, and a step that it lacks has an `operation` of -1. Where the file states no figures, as in CSV, the
    objective is makespan plus tardiness and the lower bound is 0. Where it states no changeovers, they are those
    that its sequences call for. `encoding` is for a CSV file that is not in Unicode, Windows-1251 or Windows-1252.

    Raises `InputError`, naming the file and the place in it, for a file that is not a table of entries, and for one
    that counts its time from another start than the shop's.
    """
    if not isinstance(shop, Shop):
        raise InputError(f"read_schedule: expected a path and then a Shop, got {type(shop).__name__} for the shop")
    source = path_name(path)
    contents = _contents(read_bytes(path), source, encoding)
    own = time_unit(shop._plant.clock)
    if own and contents.time_unit not in (None, own):
        raise InputError(
            f"{source}: the schedule is in {contents.time_unit}, but the shop is in {own}; "
            "keep the start, unit and timezone that the schedule was made with"
        )
    return schedule_of(contents, shop._plant)


def _contents(data: bytes, source: str, encoding: str | None) -> Contents:
    from fastplan._core.tables.workbook import is_workbook
    from fastplan.shop._schedule_files.from_tables import from_csv, from_workbook

    if is_workbook(data, source):
        return from_workbook(data, source)
    data = unpacked(data, source)
    if not re.match(r"\s*\{", decode(data[:_HEAD])):
        return from_csv(data, source, encoding)
    from fastplan.shop._schedule_files.from_json import from_json

    return from_json(text_in(data, source), source)
