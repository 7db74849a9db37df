"""Placing downtimes together, so that each gap loses no more open time than its changeover can spare.

This is busy-time scheduling with unbounded capacity, with a budget for each gap. Wherever the longest downtime goes,
those that fit under it cost nothing. Each of the rest must start before it or end after it, which leaves two smaller
parts. They share only the budget of its gap, so a part is summed up by what it takes from the gaps at its two ends.

Within one gap that is one number, and the work is polynomial. Between two gaps it is a trade-off, which can encode the
partition problem. Hence the limit on steps.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product
from math import inf
from operator import itemgetter
from typing import NamedTuple, TypeAlias

import numpy as np

from fastplan._core.frozen import Floats
from fastplan.shop._schedule.gaps import Gaps
from fastplan.shop._schedule.spans import Spans
from fastplan.shop._schedule.tolerance import Mask
from fastplan.shop._schedule.view import Positions

_STEPS, _STEPS_PER_DOWNTIME = 3_000_000, 10_000

Bits: TypeAlias = int  # a set of rivals; the lowest bit is the longest
_ALL: Bits = -1


@dataclass(frozen=True, eq=False)
class Movable:
    """A downtime, and its earliest and latest start in each gap that it fits."""

    row: int
    duration: float
    gap: Positions
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False, slots=True)
class _Border:
    """Where a part ends: at a longer downtime, beyond which time is paid for, or merely in a gap that is shared."""

    gap: int
    open_time: float  # from time 0
    felt_by: Bits
    looser: "_Border | None" = None

    def as_felt_by(self, rivals: Bits) -> "_Border":
        """Without the detail that is nothing to these rivals, so that more parts are alike."""
        return self if self.looser is None or rivals & self.felt_by else self.looser.as_felt_by(rivals)


_NO_LEFT, _NO_RIGHT = _Border(-1, -inf, _ALL), _Border(-1, inf, _ALL)


class _Place(NamedTuple):
    """A start worth trying for a downtime, as long as one of `reasons` is in its part."""

    start: float
    reasons: Bits
    gap: int
    open_from: float
    open_until: float
    earlier: Bits
    later: Bits
    left_side: _Border
    right_side: _Border


# The rivals in a part, the place of the longest, and the layouts of the parts before and after it.
_Layout: TypeAlias = "tuple[Bits, _Place, _Layout, _Layout] | None"
# The open time taken from the gap at the left border, and from that at the right. If they are one, the sum counts.
_Outcome: TypeAlias = tuple[float, float, _Layout]
_Part: TypeAlias = tuple[Bits, _Border, _Border]

_NOTHING: _Part = (0, _NO_LEFT, _NO_RIGHT)


class Contest:
    def __init__(self, rivals: list[Movable], gaps: Gaps, spare: Floats, shifts: Spans) -> None:
        # Equals go by the trailing zeros of their position, like the marks on a ruler, to split long chains evenly.
        ranked = sorted(enumerate(rivals, 1), key=lambda pair: (-pair[1].duration, -(pair[0] & -pair[0])))
        self._rivals = [it for _, it in ranked]
        self._gaps, self._shifts = gaps, shifts
        self._earliest, self._latest = np.array([(it.low[0], it.high[-1]) for it in self._rivals]).T
        duration = np.array([it.duration for it in self._rivals])
        self._earliest_end = self._earliest + duration
        self._open_from, self._open_until = shifts.until(self._earliest), shifts.until(self._latest + duration)
        self._visitors: defaultdict[int, Bits] = defaultdict(int)
        for rank, it in enumerate(self._rivals):
            for gap in it.gap.tolist():
                self._visitors[gap] |= 1 << rank
        self._spare = {gap: float(spare[gap]) for gap in self._visitors}
        self._left_border, self._right_border = cache(self._new_left_border), cache(self._new_right_border)
        self._places = cache(lambda rank: list(self._new_places(self._rivals[rank])))
        self._steps_left = _STEPS + _STEPS_PER_DOWNTIME * len(rivals)

    def settle(self, start: Floats) -> None:
        """Changes `start` only if all the rivals find a place."""
        layouts = [layout for _, _, layout in self._solve(((1 << len(self._rivals)) - 1, _NO_LEFT, _NO_RIGHT))]
        while layouts:
            if layout := layouts.pop():
                rivals, place, earlier, later = layout
                layouts += [earlier, later]
                covered = rivals & ~place.earlier & ~place.later
                while covered:
                    rank = _longest(covered)
                    start[self._rivals[rank].row] = max(place.start, self._earliest[rank])
                    covered ^= 1 << rank

    def _solve(self, whole: _Part) -> list[_Outcome]:
        """Recursion with a memory, on a stack of its own, because a chain of downtimes may be deeper than Python's."""
        known: dict[_Part, list[_Outcome]] = {_NOTHING: [(0, 0, None)]}
        stack = [self._outcomes(whole, known)]
        while stack and self._steps_left > 0:
            if needed := next(stack[-1], None):
                stack.append(self._outcomes(needed, known))
            else:
                stack.pop()
        return known.get(whole, [])

    def _outcomes(self, part: _Part, known: dict[_Part, list[_Outcome]]) -> Iterator[_Part]:
        """Puts the part's best outcomes into `known`. On the way it yields each part that it needs to find there."""
        rivals, left, right = part
        best: list[_Outcome] = []
        for place in self._places(_longest(rivals)):
            self._steps_left -= 1
            if not rivals & place.reasons:
                continue
            gap, spare = place.gap, self._spare[place.gap]
            cost = max(min(place.open_until, right.open_time) - max(place.open_from, left.open_time), 0)
            if cost > spare:
                continue
            if (before := _part(rivals & place.earlier, left, place.left_side)) not in known:
                yield before
            if not known[before]:
                continue
            if (after := _part(rivals & place.later, place.right_side, right)) not in known:
                yield after
            self._steps_left -= len(known[before]) * len(known[after])
            if self._steps_left <= 0:
                return
            for (first, one, earlier), (other, last, later) in product(known[before], known[after]):
                taken = one + cost + other
                if gap == left.gap == right.gap:
                    taken = first = first + taken + last
                    last = 0
                elif gap == left.gap:
                    taken = first = first + taken
                elif gap == right.gap:
                    taken = last = taken + last
                if taken <= spare:
                    best.append((first, last, (rivals, place, earlier, later)))
            best = _unbeaten(best)
            if best and best[0][:2] == (0, 0):
                break
        known[part] = best

    def _new_places(self, it: Movable) -> Iterator[_Place]:
        for gap, low, high in zip(it.gap.tolist(), it.low.tolist(), it.high.tolist(), strict=True):
            reasons = self._starts(low, high, it.duration)
            self._steps_left -= len(reasons)
            starts = np.array(list(reasons))
            spans = np.clip([starts, starts + it.duration], self._gaps.start[gap], self._gaps.end[gap])
            for start, since, until in zip(reasons, *self._shifts.until(spans).tolist(), strict=True):
                earlier, later = _bits(self._latest < start), _bits(self._earliest_end > start + it.duration)
                # Down time that runs on from the left is no use to a downtime that could move back into it.
                sides = self._right_border(gap, since if start == low else inf), self._left_border(gap, until)
                yield _Place(start, reasons[start], gap, since, until, earlier, later, *sides)

    def _starts(self, low: float, high: float, duration: float) -> dict[float, Bits]:
        """A downtime can slide, at no loss, until it meets a bound, would uncover a rival, or would enter a shift."""
        shifts = self._shifts
        near = slice(np.searchsorted(shifts.ends, low), np.searchsorted(shifts.starts, high + duration))
        beside_shifts = np.clip(np.append(shifts.ends[near], shifts.starts[near] - duration), low, high)
        reasons = defaultdict(int, dict.fromkeys([low, high, *beside_shifts.tolist()], _ALL))
        # Only one that starts in closed time gains by sliding back.
        back = self._earliest_end - duration
        for starts, matters in (self._latest, True), (back, ~shifts.holds(back)):
            for rank in np.flatnonzero(matters & (low < starts) & (starts < high)).tolist():
                reasons[float(starts[rank])] |= 1 << rank
        return reasons

    def _new_left_border(self, gap: int, open_time: float) -> _Border:
        if open_time == -inf:
            return _Border(gap, open_time, self._visitors[gap], _NO_LEFT)
        felt_by = self._visitors[gap] & _bits(self._open_from < open_time)
        return _Border(gap, open_time, felt_by, self._left_border(gap, -inf))

    def _new_right_border(self, gap: int, open_time: float) -> _Border:
        if open_time == inf:
            return _Border(gap, open_time, self._visitors[gap], _NO_RIGHT)
        felt_by = self._visitors[gap] & _bits(self._open_until > open_time)
        return _Border(gap, open_time, felt_by, self._right_border(gap, inf))


def _part(rivals: Bits, left: _Border, right: _Border) -> _Part:
    return (rivals, left.as_felt_by(rivals), right.as_felt_by(rivals)) if rivals else _NOTHING


def _unbeaten(outcomes: list[_Outcome]) -> list[_Outcome]:
    kept: list[_Outcome] = []
    for outcome in sorted(outcomes, key=itemgetter(0, 1)):
        if not kept or outcome[1] < kept[-1][1]:
            kept.append(outcome)
    return kept


def _longest(rivals: Bits) -> int:
    return (rivals & -rivals).bit_length() - 1


def _bits(members: Mask) -> Bits:
    return int.from_bytes(np.packbits(members, bitorder="little").tobytes(), "little")
