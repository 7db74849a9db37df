"""The user's labels, and the numbers from 0 that stand for them."""

from collections.abc import Hashable, Iterable, Mapping, Sized
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fastplan._core import limits
from fastplan._core.arrays import objects, same_length
from fastplan._core.errors import InputError
from fastplan._core.frozen import Indexes
from fastplan._core.wording import excerpt

Labels: TypeAlias = NDArray[Any]  # of integers, or of objects


def column(name: str, values: Any) -> Labels:
    """Integers stay an array of integers. All else becomes an array of Python objects."""
    if isinstance(values, str | bytes | Mapping | set | frozenset) or not isinstance(values, Iterable):
        raise InputError(f"{name}: expected a list of labels, got {excerpt(values)}")
    if isinstance(values, Sized) and getattr(values, "shape", None) != ():
        limits.ARCS.check(len(values), name)
    if hasattr(values, "__array__"):
        array = np.asarray(values)
        if array.ndim != 1:
            raise InputError(f"{name}: expected a list of labels, got the shape {array.shape}")
        if np.can_cast(array.dtype, np.int64) and array.dtype.kind != "b":
            return array
        values = array if array.dtype.kind in "mM" else array.tolist()
    items = list(values)
    if set(map(type, items)) <= {int} and -(2**63) <= min(items, default=0) <= max(items, default=0) < 2**63:
        return np.array(items, np.int64)
    return objects(items)


def numbered_ends(tails: Labels, heads: Labels) -> tuple[Labels, Indexes, Indexes]:
    """Integer labels are numbered in rising order, and others as they first appear."""
    same_length("heads", heads, len(tails), "tail")
    if tails.dtype == object or heads.dtype == object or len(tails) == 0:
        return _by_first_appearance(tails, heads)
    low, high = int(min(tails.min(), heads.min())), int(max(tails.max(), heads.max()))
    if high - low > 4 * len(tails):
        labels, numbers = np.unique(np.concatenate([tails, heads], dtype=np.int64), return_inverse=True)
        return labels, numbers[: len(tails)].astype(np.int32), numbers[len(tails) :].astype(np.int32)
    if low:
        tails, heads = np.subtract(tails, low, dtype=np.int64), np.subtract(heads, low, dtype=np.int64)
    seen = np.zeros(high - low + 1, bool)
    seen[tails] = seen[heads] = True
    labels = np.flatnonzero(seen) + low
    if len(labels) == len(seen):
        return labels, tails.astype(np.int32), heads.astype(np.int32)
    number = np.cumsum(seen, dtype=np.int32) - np.int32(1)
    return labels, number.take(tails), number.take(heads)


def index_of(name: str, labels: Labels) -> dict[Hashable, int]:
    """Refuses a label that comes twice."""
    index: dict[Hashable, int] = {}
    for at, label in enumerate(labels.tolist()):
        _check(name, at, label)
        if index.setdefault(label, at) != at:
            raise InputError(f"{name}[{at}]: duplicate task name {excerpt(label)}: it is {name}[{index[label]}] too")
    return index


def _by_first_appearance(tails: Labels, heads: Labels) -> tuple[Labels, Indexes, Indexes]:
    index: dict[Hashable, int] = {}
    numbers = []
    for at, ends in enumerate(zip(tails.tolist(), heads.tolist(), strict=True)):
        for name, label in zip(("tails", "heads"), ends, strict=True):
            _check(name, at, label)
            numbers.append(index.setdefault(label, len(index)))
    return objects(index), np.array(numbers[::2], np.int32), np.array(numbers[1::2], np.int32)


def _check(name: str, at: int, label: Any) -> None:
    try:
        hash(label)
        if label == label:  # NaN would be a new label each time
            return
    except TypeError:
        pass
    raise InputError(f"{name}[{at}]: expected a hashable label that is not missing, got {excerpt(label)}")
