"""A matrix made ready for walks."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from fastplan._core.errors import InputError
from fastplan._core.frozen import Floats, Indexes, Ticks
from fastplan._kernels.linalg import walks
from fastplan.linalg._series import ROUNDING, balance

SLICE = 2**19  # steps between returns to Python


class Lines(NamedTuple):
    """The rows or the columns of a sparse matrix."""

    first: Ticks
    other: Indexes
    value: Floats

    @classmethod
    def of(cls, matrix: Any) -> Self:
        return cls(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False), matrix.data)


@dataclass(frozen=True, eq=False)
class Chain:
    """The inverse is diag(left) (I - C)⁻¹ diag(right), and no row of |C| sums to more than 1."""

    rows: Lines
    columns: Lines
    cells: NDArray[Any]
    left: Floats
    right: Floats
    length: float  # no row's walks are longer on average

    @property
    def block(self) -> int:
        """The walks in one slice."""
        return max(1, int(SLICE / self.length))


def prefers_transpose(matrix: Any) -> bool:
    """Whether it is the column sums that are small, as in an input-output table."""
    sizes, diagonal = abs(matrix), np.abs(matrix.diagonal())
    with np.errstate(over="ignore"):
        by_row, by_column = ((sizes.sum(axis=axis) / diagonal).max() - 1 for axis in (1, 0))
    return bool(by_row > 0.95 and by_column < min(by_row - ROUNDING, 1 + ROUNDING))


def chain_of(matrix: Any) -> Chain:
    c, diagonal = matrix.tocsr(copy=True), matrix.diagonal()
    owner = np.repeat(np.arange(len(diagonal), dtype=np.int32), np.diff(c.indptr))
    with np.errstate(over="ignore", invalid="ignore"):
        c.data /= -diagonal[owner]
        if not (np.isfinite(c.data).all() and np.isfinite(1 / diagonal).all()):
            raise InputError("a: dividing by the diagonal overflows; rescale the matrix")
        c.data[c.indices == owner] = 0
        c.eliminate_zeros()
        scale, length = balance(c)
    if scale.max() > 1:
        c.data *= scale[c.indices] / np.repeat(scale, np.diff(c.indptr))
    rows = Lines.of(c)
    return Chain(rows, Lines.of(c.tocsc()), alias_cells(rows), scale, 1 / diagonal / scale, length)


def alias_cells(rows: Lines) -> NDArray[Any]:
    size = len(rows.first) - 1
    cells = np.empty(len(rows.value) + size, walks.CELL)
    cuts = np.searchsorted(rows.first, np.arange(0, len(rows.value), SLICE))
    for low, high in pairwise(np.unique([0, *cuts, size])):
        walks.fill_cells(*rows, cells, low, high)
    return cells
