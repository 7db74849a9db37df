"""Reading a shop from a folder, or from a file whose content tells its format."""

import os
import re
from typing import TYPE_CHECKING, Literal

from fastplan._core.errors import InputError
from fastplan._core.files import FilePath, decode, path_name, read_bytes, text_in, unpacked
from fastplan._core.options import one_of
from fastplan.shop._input.benchmark_text import parse_benchmark
from fastplan.shop._problem.data import ProblemData

if TYPE_CHECKING:
    from fastplan.shop._problem.schemas import Tidy

_HEAD = 4096
_HINTS = {
    ".csv": "If this is one of a shop's tables, name the folder that holds them all",
    ".json": "It was read as benchmark text, because it does not start with { as JSON does",
    ".xlsx": "It was read as benchmark text, because it is not a workbook",
}


def read_shop(
    path: FilePath, encoding: str | None, dates: Literal["day-first", "month-first"] | None
) -> tuple[ProblemData, "dict[str, Tidy] | None"]:
    from fastplan._core.tables.dates import DATE_ORDERS
    from fastplan._core.tables.encoding import check_encoding
    from fastplan._core.tables.workbook import is_workbook
    from fastplan.shop._input.tables import reading

    source = path_name(path)
    check_encoding(encoding)
    if dates is not None:
        one_of("dates", dates, DATE_ORDERS)
    if os.path.isdir(source):
        return reading.from_folder(source, encoding, dates)
    data = read_bytes(path)
    if is_workbook(data, source):
        return reading.from_workbook(data, source, dates)
    data = unpacked(data, source)
    if re.match(r'\s*(\{|\[\s*[{"\]])', decode(data[:_HEAD])):
        return reading.from_json(data, source, encoding, dates)
    try:
        return parse_benchmark(text_in(data, source), source), None
    except InputError as error:
        if hint := _HINTS.get(os.path.splitext(source)[1].casefold()):
            raise InputError(f"{error}. {hint}") from None
        raise
