"""A table of text cells from a file, and the names and numbers in it."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from fastplan._core.errors import InputError
from fastplan._core.frozen import Floats
from fastplan._core.wording import excerpt

DecimalMark: TypeAlias = Literal[".", ","]


def _number_pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{group} '’\xa0\u202f]\d{{3}})+|\d*)"
    return re.compile(rf"[-+]?(?=[{decimal}]?\d){whole}(?:[{decimal}]\d*)?(?:[eE][-+]?\d+)?")


_NUMBER: dict[DecimalMark, re.Pattern[str]] = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_GROUP_MARKS = " '’\xa0\u202f"
_TO_PYTHON = {".": str.maketrans("", "", "," + _GROUP_MARKS), ",": str.maketrans(",", ".", "." + _GROUP_MARKS)}


@dataclass(frozen=True, eq=False)
class Table:
    source: str
    columns: Mapping[str, list[str]]  # cells without their surrounding spaces
    lines: Sequence[int]  # where each row is in the file
    usual_decimal_mark: DecimalMark

    def error(self, row: int, column: str, problem: str) -> InputError:
        return InputError(f"{self.source}, line {self.lines[row]}, column {column}: {problem}")

    def names(self, column: str) -> list[str]:
        """A column of text, in which no cell is empty."""
        cells = self.columns[column]
        if "" in cells:
            raise self.error(cells.index(""), column, "expected a name, but the cell is empty")
        return cells

    def numbers(self, defaults: Mapping[str, float | None]) -> dict[str, Floats]:
        """Columns of finite numbers, each with the value of an empty cell, or None to refuse one.

        They are read together because they share one decimal mark, which any cell among them may settle.
        """
        mark = self._decimal_mark(list(defaults))
        return {column: self._numbers(column, mark, default) for column, default in defaults.items()}

    def _decimal_mark(self, columns: list[str]) -> DecimalMark:
        """1,5 and 0.125 show the mark. 1,125 does not, and passes alone only with the mark usual in such a file."""
        unusual = "," if self.usual_decimal_mark == "." else "."
        if not any(unusual in "".join(self.columns[column]) for column in columns):
            return self.usual_decimal_mark
        doubt = None
        for column in columns:
            for row, cell in enumerate(self.columns[column]):
                fits = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]
                if len(fits) == 1:
                    return fits[0]
                if fits and unusual in cell and doubt is None:
                    problem = f"{cell!r} may be a fraction or thousands; save the file without thousands separators"
                    doubt = self.error(row, column, f"{problem}, and with {self.usual_decimal_mark!r} in fractions")
        if doubt:
            raise doubt
        return self.usual_decimal_mark

    def _numbers(self, column: str, mark: DecimalMark, default: float | None) -> Floats:
        cells = self.columns[column]
        values = _plain_numbers(cells) if mark == "." else None
        if values is None:
            values = np.array([_number(cell, mark, default) for cell in cells], np.float64)
        if len(bad := np.flatnonzero(~np.isfinite(values))):
            cell = cells[bad[0]]
            found = excerpt(cell) if cell else "an empty cell"
            hint = f" (the file's decimal mark is {mark!r})" if any(p.fullmatch(cell) for p in _NUMBER.values()) else ""
            raise self.error(bad[0], column, f"expected a finite number, got {found}{hint}")
        return values


def _plain_numbers(cells: list[str]) -> Floats | None:
    """The quick way, for a column as programs write it."""
    if "_" in "".join(cells):  # float() would take 1_0 for 10
        return None
    try:
        return np.fromiter(map(float, cells), np.float64, len(cells))
    except ValueError:
        return None


def _number(cell: str, mark: DecimalMark, default: float | None) -> float:
    """NaN for a cell that holds none."""
    if not cell and default is not None:
        return default
    return float(cell.translate(_TO_PYTHON[mark])) if _NUMBER[mark].fullmatch(cell) else math.nan
