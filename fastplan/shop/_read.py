"""Reading a shop from a folder, or from a file whose content tells its format."""

import os
import re
from typing import Literal

from fastplan._core.errors import InputError
from fastplan._core.files import FilePath, decode, path_name, read_bytes, text_in, unpacked
from fastplan._core.options import one_of
from fastplan.shop._benchmark_text import parse_benchmark
from fastplan.shop._shop import Shop

_HEAD = 4096
_HINTS = {
    ".csv": "If this is one of a shop's tables, name the folder that holds them all",
    ".json": "It was read as benchmark text, because it does not start with { as JSON does",
    ".xlsx": "It was read as benchmark text, because it is not a workbook",
}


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
    from fastplan._core.tables.dates import DATE_ORDERS
    from fastplan._core.tables.encoding import check_encoding
    from fastplan._core.tables.workbook import is_workbook
    from fastplan.shop._tables import reading

    source = path_name(path)
    check_encoding(encoding)
    if dates is not None:
        one_of("dates", dates, DATE_ORDERS)
    if os.path.isdir(source):
        return Shop._from_plant(*reading.from_folder(source, encoding, dates))
    data = read_bytes(path)
    if is_workbook(data, source):
        return Shop._from_plant(*reading.from_workbook(data, source, dates))
    data = unpacked(data, source)
    if re.match(r'\s*(\{|\[\s*[{"\]])', decode(data[:_HEAD])):
        return Shop._from_plant(*reading.from_json(data, source, encoding, dates))
    try:
        return Shop._from_plant(parse_benchmark(text_in(data, source), source))
    except InputError as error:
        if hint := _HINTS.get(os.path.splitext(source)[1].casefold()):
            raise InputError(f"{error}. {hint}") from None
        raise
