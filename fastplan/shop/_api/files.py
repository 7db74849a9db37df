"""Reading shops and schedules."""

from typing import Literal

from fastplan._core.errors import InputError
from fastplan._core.files import FilePath
from fastplan.shop._api.shop import Schedule, Shop
from fastplan.shop._input.files import read_shop
from fastplan.shop._output.schedule_files.read import schedule_in


def read(
    path: FilePath, *, encoding: str | None = None, dates: Literal["day-first", "month-first"] | None = None
) -> Shop:
    """Read a shop from a folder of CSV files, an Excel workbook, JSON, or benchmark text (plain or zipped).

    A file's content decides its format. docs/tables.md describes the tables, and docs/formats.md benchmark text.
    In benchmark text machine k is named `str(k)`, jobs are named by their row from "0", and steps count from 1.

    `encoding` names that of text files which are not in UTF-8, UTF-16, Windows-1251 or Windows-1252.
    `dates` says how to read such as 01/02/2027, where no other date shows it.

    Raises one `InputError` for all the faults that it finds, each with its file, row and column.
    """
    return Shop._from_data(*read_shop(path, encoding, dates))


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
    return Schedule._of(schedule_in(path, shop._data, encoding))
