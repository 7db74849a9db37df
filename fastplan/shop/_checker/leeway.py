"""Finding places for the downtimes of a schedule that doesn't say where they are.

Each must fit between two operations. That settles it, unless every gap that fits is also needed for a changeover:
then the downtimes that compete for such gaps are placed together, by backtracking.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fastplan._core.frozen import Floats
from fastplan.shop._checker.calendars import OpenTime
from fastplan.shop._checker.gaps import Gaps, gaps_of
from fastplan.shop._checker.placement import Placement, Positions
from fastplan.shop._checker.spans import Spans
from fastplan.shop._checker.stops import Stops, start_window
from fastplan.shop._checker.tolerance import before, tolerance

_TRIES = 2000  # for each downtime in a contest


@dataclass(frozen=True, eq=False)
class _Movable:
    """A downtime, and its earliest and latest start in each gap that it fits."""

    row: int
    duration: float
    gap: Positions
    low: Floats
    high: Floats


def find_starts(placement: Placement, open_time: OpenTime) -> Floats:
    """A downtime that fits nowhere stays where the shop has it."""
    downtimes = placement.plant.downtimes
    start = downtimes.start.copy()
    if not downtimes.leeway.any():
        return start
    earliest, latest = start_window(downtimes)
    all_gaps = gaps_of(placement)
    for machine, rows in Stops(downtimes, downtimes.start).rows.items():
        part = placement.stretch_of(machine)
        gaps = all_gaps[part]
        idle_from = np.append(-np.inf, np.maximum.accumulate(placement.end[placement.queue[part]]))
        idle_until, needed = np.append(gaps.end, np.inf), np.append(gaps.changeover > 0, False)
        contested = []
        for row in rows.tolist():
            it = _fits(row, downtimes.duration[row], earliest[row], latest[row], idle_from, idle_until)
            if len(it.gap):
                nearest = np.clip(start[row], it.low, it.high)
                best = np.lexsort((np.abs(nearest - start[row]), needed[it.gap]))[0]
                start[row] = nearest[best]
                if needed[it.gap[best]]:
                    contested.append(it)
        for rivals in _rivals(contested):
            _Contest(rivals, gaps, open_time.of_machine(machine)).settle(start)
    return start


def _fits(row: int, duration: float, earliest: float, latest: float, idle_from: Floats, idle_until: Floats) -> _Movable:
    first = np.searchsorted(idle_until, earliest - tolerance(earliest))
    beyond = np.searchsorted(idle_from, latest + tolerance(latest), "right")
    gap = np.arange(int(first), int(beyond))
    low, high = np.maximum(idle_from[gap], earliest), np.minimum(idle_until[gap] - duration, latest)
    fits = ~before(high, low)
    return _Movable(row, duration, gap[fits], np.minimum(low, high)[fits], high[fits])


def _rivals(contested: list[_Movable]) -> Iterator[list[_Movable]]:
    """Groups that share no gap with one another."""
    group: list[_Movable] = []
    last_gap = -1
    for it in sorted(contested, key=lambda it: (it.gap[0], -it.duration)):
        if group and it.gap[0] > last_gap:
            yield group
            group = []
        group.append(it)
        last_gap = max(last_gap, it.gap[-1])
    if group:
        yield group


class _Contest:
    """The time left for a changeover is piecewise linear in each start, so only starts where edges meet are tried."""

    def __init__(self, rivals: list[_Movable], gaps: Gaps, shifts: Spans) -> None:
        self._rivals, self._gaps, self._shifts = rivals, gaps, shifts
        self._placed: defaultdict[int, list[tuple[float, float]]] = defaultdict(list)
        self._visitors: defaultdict[int, list[tuple[float, float, float]]] = defaultdict(list)
        for it in rivals:
            for gap, low, high in zip(it.gap.tolist(), it.low, it.high, strict=True):
                self._visitors[gap].append((low, high, it.duration))
        self._tries_left = _TRIES * len(rivals)

    def settle(self, start: Floats) -> None:
        """Changes `start` only if all the rivals find a place."""
        trail, chosen = [self._places(self._rivals[0])], list[float]()
        while trail:
            place = next(trail[-1], None)
            del chosen[len(trail) - 1 :]
            if place is None:
                trail.pop()
                continue
            chosen.append(place)
            if len(chosen) == len(self._rivals):
                start[[it.row for it in self._rivals]] = chosen
                return
            trail.append(self._places(self._rivals[len(chosen)]))

    def _places(self, it: _Movable) -> Iterator[float]:
        """The starts that leave room for the changeover. Each stays placed until the next is asked for."""
        for gap, low, high in zip(it.gap.tolist(), it.low, it.high, strict=True):
            starts = _aligned(self._edges(gap), low, high, it.duration)
            # Closed time, and time that is down already, cost nothing: try the cheapest starts first.
            cost = self._free(starts, starts + it.duration, gap, since=self._gaps.start[gap])
            spare = self._free(self._gaps.start[gap], self._gaps.end[gap], gap) - self._gaps.changeover[gap]
            for index in np.argsort(cost, kind="stable"):
                self._tries_left -= 1
                if self._tries_left < 0:
                    return
                if cost[index] - spare > tolerance(self._gaps.end[gap]):
                    break
                self._placed[gap].append((starts[index], starts[index] + it.duration))
                yield float(starts[index])
                self._placed[gap].pop()

    def _free(self, start: Floats, end: Floats, gap: int, since: float = -np.inf) -> Floats:
        cuts = np.reshape(self._placed[gap], (-1, 2)).T
        return self._shifts.between_outside(np.maximum(start, since), np.maximum(end, since), *cuts)

    def _edges(self, gap: int) -> Floats:
        """Of the gap, its shifts, the downtimes placed in it, and those that may be placed against any of these."""
        start, end, shifts = self._gaps.start[gap], self._gaps.end[gap], self._shifts
        near = slice(np.searchsorted(shifts.ends, start), np.searchsorted(shifts.starts, end))
        fixed = np.concatenate([[start], shifts.starts[near], shifts.ends[near], np.ravel(self._placed[gap])])
        edges = [fixed]
        for low, high, duration in self._visitors[gap]:
            starts = _aligned(fixed, low, high, duration)
            edges += [starts, starts + duration]
        return np.concatenate(edges)


def _aligned(edges: Floats, low: float, high: float, duration: float) -> Floats:
    """The starts within bounds that are at a bound, or put one end of the downtime on an edge."""
    return np.unique(np.clip(np.concatenate([[low, high], edges, edges - duration]), low, high))
