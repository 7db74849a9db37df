"""A chart's time axis, and the wall-clock dates that its times stand for."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fastplan._core.frozen import Floats

_WEEK = 604_800  # seconds; clocks don't change and change back within one


@dataclass(frozen=True, eq=False)
class WallClock:
    """A time zone's changes as a table, so that a page needs no zone rules from the browser.

    A reading is the wall clock's seconds since 1970: time × seconds_in_unit + zero[the number of changes so far].
    """

    zone: str  # "" for none
    seconds_in_unit: int
    changes: Floats
    zero: Floats

    def readings(self, times: Floats) -> Floats:
        return np.rint(times * self.seconds_in_unit + self.zero[np.searchsorted(self.changes, times, "right")])

    def times(self, readings: Floats) -> Floats:
        """A reading that a change skips or repeats has the offset before the change."""
        after_change = np.rint(self.changes * self.seconds_in_unit) + np.maximum(self.zero[:-1], self.zero[1:])
        return (readings - self.zero[np.searchsorted(after_change, readings, "right")]) / self.seconds_in_unit


@dataclass(frozen=True, eq=False)
class Timeline:
    begin: float
    end: float
    unit: str  # a plural
    wall: WallClock | None  # None: the axis shows numbers


def wall_clock(
    dates: Callable[[ArrayLike], NDArray[np.datetime64]],
    zone: str,
    seconds_in_unit: int,
    span: tuple[float, float],
    others: Floats,
) -> WallClock | None:
    """A table that agrees with `dates` over the span and at the other times. None if the span has no dates."""

    def zero_at(seconds: Floats) -> Floats:
        return dates(seconds / seconds_in_unit).astype(np.int64) - seconds

    if np.isnat(dates(span)).any():
        return None
    weekly = np.arange(span[0], span[1], _WEEK / seconds_in_unit)
    probes = np.unique(np.rint(np.concatenate([weekly, span, others[~np.isnat(dates(others))]]) * seconds_in_unit))
    zero = zero_at(probes)
    changed = np.flatnonzero(np.diff(zero))
    before, after = probes[changed], probes[changed + 1]
    while (after - before > 1).any():
        middle = (before + after) // 2
        unchanged = zero_at(middle) == zero[changed]
        before, after = np.where(unchanged, middle, before), np.where(unchanged, after, middle)
    return WallClock(zone, seconds_in_unit, after / seconds_in_unit, np.append(zero[0], zero[changed + 1]))
