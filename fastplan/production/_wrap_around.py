"""From working times to regimes, by the wrap-around rule.

A shift's working times are laid end to end, and the line is cut into lengths of one shift, a worker each. No machine
works longer than the shift, so its two ends never overlap.
"""

from typing import NamedTuple

import numpy as np

from fastplan._core import limits
from fastplan._core.frozen import Floats, Indexes

IDLE = -1
_SLIVER = 1e-11  # of a shift: changes that lie nearer together differ only by rounding


class Layout(NamedTuple):
    """By regime, in the order of time."""

    shift: Indexes
    start: Floats
    end: Floats
    assignments: Indexes  # regimes × machines: the position of a part, or IDLE


def wrap_around(times: Floats, busy: Floats, lengths: Floats) -> Layout:
    """`times` is machines × parts, `busy` is machines × shifts in fractions of a shift, `lengths` is by shift."""
    machine, part = np.nonzero(times)
    reached = times.cumsum(axis=1)[machine, part]  # a machine's working time when it ends a part
    bounds = np.searchsorted(machine, np.arange(len(times) + 1))
    before = np.cumsum(busy * lengths, axis=1) - busy * lengths
    firsts = np.cumsum(busy, axis=0) - busy
    edges = np.append(0, lengths.cumsum())

    by_shift = []
    for at in np.flatnonzero(lengths).tolist():
        changes = (reached - before[machine, at]) / lengths[at]
        changes = (firsts[machine, at] + changes)[(changes > 0) & (changes < busy[machine, at])]
        cuts = np.sort(np.concatenate([firsts[:, at] % 1, changes % 1, [busy[:, at].sum() % 1, 1]]))
        wide = np.flatnonzero(np.diff(cuts) > _SLIVER)
        moments = edges[at] + lengths[at] * np.append(0, cuts[wide[1:]])
        by_shift.append((np.full(len(wide), at, np.int32), moments, (cuts[wide] + cuts[wide + 1]) / 2))
    shift, start, middle = map(np.concatenate, zip(*by_shift, strict=True))
    limits.REGIME_CELLS.check(len(shift) * len(times), "the machine load")

    assignments, length = np.full((len(times), len(shift)), IDLE, np.int32), lengths[shift]
    for at in np.unique(machine).tolist():
        own, elapsed = slice(bounds[at], bounds[at + 1]), middle - firsts[at, shift]
        elapsed -= np.floor(elapsed)
        turn = reached[own][:-1].searchsorted(before[at, shift] + elapsed * length, "right")
        np.copyto(assignments[at], part[own][turn], where=elapsed < busy[at, shift])

    is_new = np.append(True, (np.diff(shift) != 0) | (assignments[:, 1:] != assignments[:, :-1]).any(axis=0))
    start = start[is_new]
    return Layout(shift[is_new], start, np.append(start[1:], edges[-1]), assignments.T[is_new])
