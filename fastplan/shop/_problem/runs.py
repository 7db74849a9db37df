"""Flat arrays that a `first` array cuts into runs."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fastplan._core.frozen import Indexes


def cuts(lengths: ArrayLike) -> Indexes:
    """The `first` array of runs with these lengths."""
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)


def owners(first: Indexes) -> Indexes:
    """The run of each item."""
    return np.repeat(np.arange(len(first) - 1, dtype=np.int32), np.diff(first))


def members(first: Indexes, runs: Indexes) -> tuple[Indexes, Indexes]:
    """The items of these runs, with the `first` array that cuts them."""
    lengths = first[runs + 1] - first[runs]
    cut = cuts(lengths)
    return cut, np.repeat(first[runs] - cut[:-1], lengths) + np.arange(cut[-1], dtype=np.int32)


def inverted(first: Indexes, targets: Indexes) -> tuple[Indexes, Indexes, Indexes]:
    """Arcs that are listed by source, listed by target: the `first` array, their sources, and their old places."""
    arcs = np.argsort(targets, kind="stable").astype(np.int32)
    return cuts(np.bincount(targets, minlength=len(first) - 1)), owners(first)[arcs], arcs


def run_of(first: NDArray[np.integer[Any]], index: int) -> int:
    """The run that holds an index."""
    return int(np.searchsorted(first, index, side="right")) - 1
