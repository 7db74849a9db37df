"""Flat arrays that a `first` array cuts into runs."""

import numpy as np
from numpy.typing import ArrayLike

from fastplan._core.frozen import Indexes


def cuts(lengths: ArrayLike) -> Indexes:
    """The `first` array of runs with these lengths."""
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)


def owners(first: Indexes) -> Indexes:
    """The run of each item."""
    return np.repeat(np.arange(len(first) - 1, dtype=np.int32), np.diff(first))
