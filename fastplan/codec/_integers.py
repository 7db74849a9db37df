"""The user's numbers as int64, with no detour through floats that could round them."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fastplan._core.errors import InputError
from fastplan._core.wording import excerpt

Integers: TypeAlias = NDArray[np.int64]


def checked_integers(name: str, value: object) -> NDArray[Any]:
    """A flat array that casts to int64 exactly. A NumPy array is not copied."""
    expected = f"{name}: expected a list of whole numbers"
    try:
        given = np.asarray(value)
    except (TypeError, ValueError):
        raise InputError(f"{expected}, got {excerpt(value)}") from None
    if given.ndim != 1:
        raise InputError(f"{expected}, got {f'the shape {given.shape}' if given.ndim else excerpt(value)}")
    if given.dtype.kind in "mM":
        raise InputError(f"{expected}, got {given.dtype}; turn them into numbers of one unit")
    if isinstance(value, np.ma.MaskedArray) and np.ma.count(value) < len(value):
        raise InputError(f"{name}[{np.argmax(value.mask)}]: expected a whole number, but it is masked")
    if np.can_cast(given.dtype, np.int64):
        return given

    if given.dtype.kind == "u":
        fits = given < np.uint64(2**63)
    elif given.dtype.kind == "f" and not isinstance(value, Sequence):  # one float in a list rounds the ints beside it
        edge = np.array([2.0**63])  # an array, so that narrower floats are widened to meet it
        fits = (given == np.floor(given)) & (given >= -edge) & (given < edge)
    else:
        given = np.asarray(value, object)
        fits = np.fromiter(map(_fits, given), bool, len(given))
    if not fits.all():
        at = int(np.argmin(fits))
        raise InputError(f"{name}[{at}]: expected a whole number from -2^63 to 2^63 - 1, got {excerpt(given.item(at))}")
    return given


def _fits(cell: Any) -> bool:
    try:
        return not isinstance(cell, complex | np.ndarray) and int(cell) == cell and -(2**63) <= int(cell) < 2**63
    except (TypeError, ValueError, OverflowError):
        return False
