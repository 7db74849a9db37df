"""Checks on matrices and positions."""

from typing import Any

import numpy as np

from fastplan._core import arrays, limits
from fastplan._core.errors import InputError
from fastplan._core.frozen import Indexes


def square_matrix(a: Any) -> Any:
    """A float64 CSR copy, with no duplicates and no zero on its diagonal."""
    from scipy import sparse

    given: Any = a if sparse.issparse(a) else arrays.finite("a", a, 2)
    if given.ndim != 2 or given.shape[0] != given.shape[1] or not given.shape[0]:
        raise InputError(f"a: expected a square matrix with at least one row, got the shape {given.shape}")
    if given.dtype.kind not in "biuf":
        raise InputError(f"a: expected real numbers, got {given.dtype}")
    limits.MATRIX_ROWS.check(given.shape[0], "a")
    limits.MATRIX_ENTRIES.check(given.nnz if sparse.issparse(a) else int(np.count_nonzero(given)), "a")
    try:
        matrix = sparse.csr_array(given, dtype=np.float64, copy=True)
        matrix.check_format(full_check=True)
    except ValueError as error:
        raise InputError(f"a: a malformed sparse matrix ({error})") from None
    matrix.sum_duplicates()

    def entry(at: int) -> str:
        return f"row {np.searchsorted(matrix.indptr, at, 'right') - 1}, column {matrix.indices[at]}"

    arrays.require("a", matrix.data, np.isfinite(matrix.data), "a finite number", entry)
    if len(zeros := np.flatnonzero(matrix.diagonal() == 0)):
        raise InputError(
            f"a, row {zeros[0]}: the diagonal entry is 0, so the series for the inverse cannot converge absolutely;"
            " reorder the rows, or use a direct solver such as scipy.sparse.linalg.splu"
        )
    return matrix


def positions(name: str, value: object, size: int, ndim: tuple[int, ...] = (0, 1)) -> Indexes:
    given = arrays.floats(name, value, ndim)
    if np.asarray(value).dtype == bool:
        raise InputError(f"{name}: expected positions, got true or false; numpy.flatnonzero turns a mask into them")
    is_good = (given >= 0) & (given < size) & (given == np.floor(given))
    arrays.require(name, given, is_good, f"a whole number from 0 to {size - 1}")
    return given.astype(np.int32)
