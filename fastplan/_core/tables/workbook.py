"""Excel workbooks. calamine reads the values, once a survey of the file has shown that they fit in memory."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time
from typing import Any

from fastplan._core import limits
from fastplan._core.errors import InputError
from fastplan._core.extras import optional
from fastplan._core.tables.cells import Unreadable
from fastplan._core.tables.grid import grid_table
from fastplan._core.tables.schema import Schema
from fastplan._core.tables.table import Table

_OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes, source: str) -> bool:
    """Refuses the kinds of workbook that we don't read."""
    is_zip = data.startswith(b"PK\x03\x04")
    if data.startswith(_OLD_OFFICE_MARK):
        raise InputError(f"{source}: this is an old .xls workbook or has a password; save it as a plain .xlsx")
    if is_zip and (b"opendocument.spreadsheet" in data[:200] or b"xl/workbook.bin" in data):
        raise InputError(f"{source}: this is an .ods or .xlsb workbook; save it as .xlsx")
    return is_zip and (b"xl/workbook.xml" in data or b"[Content_Types].xml" in data)


class Workbook:
    def __init__(self, data: bytes, source: str) -> None:
        from fastplan._core.tables.survey import Survey

        calamine = optional("python_calamine", "excel", "reading a workbook")
        self.source = source
        with self._refusing_damage():
            self._survey = Survey(data, source)
            self._book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.sheet_names: list[str] = list(self._survey.sheet_parts)

    def is_blank(self, name: str) -> bool:
        with self._refusing_damage():
            return not self._survey.sheet(name).filled

    def table(self, name: str, schema: Schema) -> Table:
        source = f"{self.source}, sheet {name.strip()}"
        with self._refusing_damage():
            sheet = self._survey.sheet(name)
            limits.SHEET_CELLS.check(sheet.height * sheet.width, source)
            limits.FILE_BYTES.check(sheet.text_length, f"{source}, unpacked")
            grid: list[list[Any]] = self._book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        grid += [[] for _ in range(sheet.height - len(grid))]
        for cells in grid:
            cells += [""] * (sheet.width - len(cells))
        # calamine gives an error or an uncalculated formula as an empty cell, and midnight as a bare date.
        for (row, column), what in sheet.unreadable.items():
            grid[row][column] = Unreadable(what)
        for row, column in sheet.showing_time:
            if type(grid[row][column]) is date:
                grid[row][column] = datetime.combine(grid[row][column], time())
        _fill_merged(grid, sheet.merged, source)
        return grid_table(source, schema, grid, 1)

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException as error:  # a panic in calamine's Rust is no Exception
            raise InputError(f"{self.source}: the workbook is damaged or cut off ({error})") from None


def _fill_merged(grid: list[list[Any]], merged: list[tuple[int, int, int]], source: str) -> None:
    """A cell merged down over several rows holds for each of them."""
    spans = [(top, min(bottom + 1, len(grid)), column) for top, bottom, column in merged if top < len(grid)]
    limits.SHEET_CELLS.check(sum(max(end - top, 0) for top, end, _ in spans), source)
    for top, end, column in spans:
        if column < len(grid[top]):
            for row in range(top + 1, end):
                grid[row][column] = grid[top][column]
