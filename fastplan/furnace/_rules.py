"""Rozin and Voronov's three rules for even taps, and their conversion of a plan to the ordered grades.

A rule takes one layer: each furnace's possible taps in rising order, the furnaces in the order of their earliest,
and the tap before the layer. It picks one tap of each furnace.
"""

from bisect import bisect_left
from collections.abc import Callable
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from fastplan._core.frozen import Floats
from fastplan.furnace._shop import MeltingShop, Rows

Layer: TypeAlias = list[list[float]]
Rule: TypeAlias = Callable[[Layer, float | None], list[int]]

_MOST_ENDS = 8


def placement(layer: Layer, before: float | None) -> list[int]:
    """Steps by the mean gap towards the last furnace's tap, and works that gap out anew after each step."""

    def towards(end: float) -> tuple[float, list[int]]:
        picks, taps = [], [] if before is None else [before]
        for at, options in enumerate(layer):
            picks.append(_nearest(options, taps[-1] + (end - taps[-1]) / (len(layer) - at)) if taps else 0)
            taps.append(options[picks[-1]])
        gaps = [later - earlier for earlier, later in pairwise(sorted(taps))]
        return sum(gap * gap for gap in gaps) - sum(gaps) ** 2 / max(len(gaps), 1), picks

    return min(map(towards, layer[-1][:: -(-len(layer[-1]) // _MOST_ENDS)]))[1]


def least_squares(layer: Layer, before: float | None) -> list[int]:
    """Fits a straight line to the possible taps against their place in the order, and takes the nearest to it."""
    taps = np.array([*([] if before is None else [before]), *(sum(options) / len(options) for options in layer)])
    place = np.arange(len(taps)) - (len(taps) - 1) / 2
    line = taps.mean() + place * (place @ taps) / (place @ place or 1)
    return list(map(_nearest, layer, line[-len(layer) :].tolist()))


def smoothing(layer: Layer, before: float | None) -> list[int]:
    """Starts from the shortest heats, and lengthens each whose gap ahead exceeds its gap behind by half the step."""
    picks = [0] * len(layer)
    while True:
        leads = imbalance(np.array([options[pick] for options, pick in zip(layer, picks, strict=True)]), before)
        early = [
            at
            for at, (options, pick, lead) in enumerate(zip(layer, picks, leads.tolist(), strict=True))
            if pick + 1 < len(options) and lead < (options[pick] - options[pick + 1]) / 2
        ]
        if not early:
            return picks
        for at in early:
            picks[at] += 1


RULES: dict[str, Rule] = {"placement": placement, "least_squares": least_squares, "smoothing": smoothing}


def imbalance(taps: Floats, before: float | None) -> Floats:
    """Each tap's gap behind less its gap ahead. The mean gap stands in at an open end."""
    order = np.argsort(taps, kind="stable")
    gaps = np.diff(taps[order]) if before is None else np.diff(taps[order], prepend=before)
    mean = [gaps.mean() if len(gaps) else 0.0]
    found = np.empty(len(taps))
    found[order] = -np.diff(np.concatenate([mean if before is None else [], gaps, mean]))
    return found


def plan_by(rule: Rule, shop: MeltingShop, last_tap: float | None) -> Rows:
    """Layer by layer, and then converted. Bars may leave it over an order, or short: the kernel mends both."""
    rows: list[list[int]] = [[] for _ in shop.free_at]
    lead = np.where((shop.allowed > 0) & (shop.orders > 0), shop.durations + shop.transfer, np.inf)
    # Grades of equal length are one option, since they give the same tap.
    options = [np.unique(row, return_index=True) for row in lead]
    lengths = [length[length < np.inf].tolist() for length, _ in options]
    clock, before, left = shop.free_at.tolist(), last_tap, shop.heats
    for _ in range(shop.depth):
        ready = [furnace for furnace, length in enumerate(lengths) if length and clock[furnace] < shop.horizon]
        ready = sorted(ready, key=lambda furnace: clock[furnace] + lengths[furnace][0])[:left]
        if not ready:
            break
        layer = [[clock[furnace] + length for length in lengths[furnace]] for furnace in ready]
        picks = rule(layer, before)
        for furnace, pick in zip(ready, picks, strict=True):
            rows[furnace].append(int(options[furnace][1][pick]))
            clock[furnace] += shop.durations[furnace, rows[furnace][-1]]
        before, left = max(taps[pick] for taps, pick in zip(layer, picks, strict=True)), left - len(ready)
    return _converted(rows, shop, last_tap)


def _converted(rows: list[list[int]], shop: MeltingShop, last_tap: float | None) -> Rows:
    """Passes each surplus along the grades, in order of length, to the nearest that has orders left."""
    counts = np.array([len(row) for row in rows])
    first, furnace = np.cumsum(counts) - counts, np.repeat(np.arange(len(rows)), counts)
    grade = np.array([each for row in rows for each in row], np.intp)
    ladder = np.argsort(np.ma.array(shop.durations + shop.transfer, mask=shop.allowed == 0).mean(0).filled(np.inf))

    def regrade(old: int, new: int, most: int) -> int:
        """Regrades the heats whose taps gain most from it, and says how many."""
        heats = np.flatnonzero((grade == old) & (shop.allowed[furnace, new] > 0))
        if len(heats):
            elapsed = np.r_[0, np.cumsum(shop.durations[furnace, grade])]
            taps = shop.free_at[furnace] + elapsed[1:] - elapsed[first[furnace]] + shop.transfer[furnace, grade]
            shift = shop.durations[furnace[heats], new] - shop.durations[furnace[heats], old]
            heats = heats[np.argsort(imbalance(taps, last_tap)[heats] * np.sign(shift), kind="stable")[:most]]
            grade[heats] = new
        return len(heats)

    for _ in range(2 * len(ladder)):
        room = (shop.orders - np.bincount(grade, minlength=len(ladder)))[ladder]
        if room.min() >= 0 or room.max() <= 0:
            break
        source, takers = int(room.argmin()), np.flatnonzero(room > 0)
        sink = int(takers[abs(takers - source).argmin()])
        amount = min(-room[source], room[sink])
        # A long ladder is climbed in a few strides.
        for rung in np.linspace(source, sink, min(abs(sink - source), 3) + 1).round().astype(int)[1:].tolist():
            if moved := regrade(ladder[source], ladder[rung], amount):
                source, amount = rung, moved
    return tuple(tuple(row.tolist()) for row in np.split(grade, first[1:]))


def _nearest(options: list[float], wanted: float) -> int:
    at = min(bisect_left(options, wanted), len(options) - 1)
    return at - 1 if at and wanted - options[at - 1] <= options[at] - wanted else at
