"""Columns as the Python values that file writers take."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fastplan._core.errors import InputError
from fastplan._core.wording import plain

Column: TypeAlias = NDArray[Any] | Sequence[Any]
Columns: TypeAlias = Mapping[str, Column]

_BLOCK_ROWS = 2**14


def row_count(columns: Columns) -> int:
    lengths = {len(column) for column in columns.values()}
    if len(lengths) > 1:
        found = ", ".join(f"{name} {len(column):,}" for name, column in columns.items())
        raise InputError(f"cannot write columns that differ in length: {found}")
    return max(lengths, default=0)


def blocks_of_cells(columns: Columns) -> Iterator[list[list[Any]]]:
    """The table a block of rows at a time, each as a list of columns.

    Whole numbers become ints, NumPy's dates become Python's, and NaN and NaT become None: an empty cell.
    """
    for start in range(0, row_count(columns), _BLOCK_ROWS):
        yield [_cells(column[start : start + _BLOCK_ROWS]) for column in columns.values()]


def _cells(column: Column) -> list[Any]:
    if not isinstance(column, np.ndarray):
        return [*map(_cell, column)]
    if column.dtype.kind == "f" and ((column == np.floor(column)) & (np.abs(column) < 2.0**63)).all():
        column = column.astype(np.int64)
    elif column.dtype.kind == "M" and column.dtype != "datetime64[D]":
        column = column.astype("datetime64[us]")  # finer ones would turn into ints
    cells: list[Any] = column.tolist()
    return [*map(_cell, cells)] if column.dtype.kind in "fO" else cells


def _cell(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return None if math.isnan(value) else plain(value)
    return value
