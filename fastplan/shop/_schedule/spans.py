"""A set of moments, such as a calendar's open time."""

import numpy as np
from numpy.typing import ArrayLike

from fastplan._core.frozen import Floats
from fastplan.shop._schedule.tolerance import Mask


class Spans:
    """The union of some intervals, as rising stretches that don't touch. An empty one at 0 stands for none."""

    def __init__(self, starts: ArrayLike, ends: ArrayLike) -> None:
        low, high = np.asarray(starts, np.float64), np.asarray(ends, np.float64)
        real = low < high
        low, high = (np.sort(low[real]), np.sort(high[real])) if real.any() else (np.zeros(1), np.zeros(1))
        # With starts and ends sorted apart, a hole is where k intervals have ended before the next one starts.
        hole = low[1:] > high[:-1]
        self.starts, self.ends = low[np.append(True, hole)], high[np.append(hole, True)]
        # Long doubles keep centuries of shifts from adding up their rounding.
        lengths = self.ends[:-1].astype(np.longdouble) - self.starts[:-1]
        self._earlier = np.append(0, np.cumsum(lengths)).astype(np.float64)

    def until(self, moment: ArrayLike) -> Floats:
        """How much of the set lies before each moment."""
        at = np.maximum(np.searchsorted(self.starts, moment) - 1, 0)
        amount: Floats = self._earlier[at] + (np.clip(moment, self.starts[at], self.ends[at]) - self.starts[at])
        return amount

    def holds(self, moment: Floats) -> Mask:
        inside: Mask = np.searchsorted(self.starts, moment, "right") > np.searchsorted(self.ends, moment, "right")
        return inside

    def between(self, start: ArrayLike, end: ArrayLike) -> Floats:
        return self.until(end) - self.until(start)

    def between_outside(self, start: ArrayLike, end: ArrayLike, cut_starts: ArrayLike, cut_ends: ArrayLike) -> Floats:
        """Like `between`, without what the cuts cover. They may overlap."""
        low, high = self.until(start), self.until(end)
        return high - low - Spans(self.until(cut_starts), self.until(cut_ends)).between(low, high)
