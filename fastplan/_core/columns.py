"""Columns of NumPy values as the Python values that file writers take."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastplan._core.errors import InputError
from fastplan._core.wording import plain

_BLOCK_ROWS = 2**14


def blocks_of_cells(columns: Mapping[str, NDArray[Any]]) -> Iterator[list[list[Any]]]:
    """The table a block of rows at a time, each as a list of columns. Whole numbers become ints."""
    lengths = {len(column) for column in columns.values()}
    if len(lengths) > 1:
        found = ", ".join(f"{name} {len(column):,}" for name, column in columns.items())
        raise InputError(f"cannot write columns that differ in length: {found}")
    for start in range(0, max(lengths), _BLOCK_ROWS):
        yield [_cells(np.asarray(column[start : start + _BLOCK_ROWS])) for column in columns.values()]


def _cells(column: NDArray[Any]) -> list[Any]:
    if column.dtype.kind == "f":
        if not ((column == np.floor(column)) & (np.abs(column) < 2.0**63)).all():
            return [*map(plain, column.tolist())]
        column = column.astype(np.int64)
    cells: list[Any] = column.tolist()
    return cells
