"""Critical paths under random durations."""

import math
from collections.abc import Iterator
from functools import cache

from benchmarks.reference.splitmix import SplitMix
from fastplan._core.frozen import Floats, Indexes

CLASSES, FINENESS, CACHE, MOST_LANES = 256, 384, 65536, 128


def density(peak: float, x: float) -> float:
    if not 0 < x < 1:
        return float(x == peak)
    below = peak * math.log(x / peak) if peak > 0 else 0
    above = (1 - peak) * math.log((1 - x) / (1 - peak)) if peak < 1 else 0
    return math.exp(4 * (below + above))


@cache
def hat(kind: int) -> list[tuple[float, float, float, float]]:
    least, most, boxes = kind / CLASSES, (kind + 1) / CLASSES, []
    for leftwards in False, True:
        edge = least
        while edge > 0 if leftwards else edge < 1:
            height = density(min(max(edge, least), most), edge)
            width = 1 / (FINENESS * height)
            left = edge - width if leftwards else edge
            boxes.append((left, width, height, min(density(most, left), density(least, left + width)) / height))
            edge = left if leftwards else left + width
    return boxes


def pert(peak: float, random: SplitMix) -> float:
    boxes = hat(min(int(peak * CLASSES), CLASSES - 1))
    while True:
        share, number = math.modf(random.fraction() * len(boxes))
        left, width, height, sure = boxes[int(number)]
        if share < sure:
            return left + share * (width / sure)
        x = left + random.fraction() * width
        if share * height < density(peak, x):
            return x


def triangular(peak: float, random: SplitMix) -> float:
    u, v = divmod(random.bits(), 2**32)
    return (min(u, v) + peak * abs(u - v)) / 2**32


class Variates:
    def __init__(self, low: Floats, span: Floats, peak: Floats, is_pert: bool) -> None:
        self.estimates = list(zip(low.tolist(), span.tolist(), peak.tolist(), strict=True))
        self.unit = pert if is_pert else triangular

    def draw(self, lanes: int, random: SplitMix) -> Iterator[tuple[float, ...]]:
        """The durations of some samples, each with a last one of 0."""
        rows = [
            [low + span * self.unit(peak, random) if span else low for _ in range(lanes)]
            for low, span, peak in self.estimates
        ]
        return zip(*rows, [0.0] * lanes, strict=True)


def sample(
    variates: Variates,
    arc: Indexes,
    lag: Floats,
    own: Indexes,
    activity: Indexes,
    tolerance: float,
    samples: int,
    seed: int,
) -> tuple[list[float], list[int]]:
    arcs, owns, activities = list(zip(arc.tolist(), lag.tolist(), strict=True)), own.tolist(), activity.tolist()
    lanes = max(min(CACHE // (len(activities) + 2 * len(owns) + 1), MOST_LANES), 1)
    random, lengths, critical = SplitMix(seed), [], [0] * len(activities)
    for done in range(0, samples, lanes):
        for time in variates.draw(min(lanes, samples - done), random):
            weights = [(tail, head, wait + time[plus] - time[minus]) for (tail, head, plus, minus), wait in arcs]
            early = [0.0] * len(owns)
            for tail, head, weight in weights:
                early[head] = max(early[head], early[tail] + weight)
            length = max((start + time[its] for start, its in zip(early, owns, strict=True)), default=0.0)
            late = [length - time[its] for its in owns]
            for tail, head, weight in reversed(weights):
                late[tail] = min(late[tail], late[head] - weight)
            for at, (tail, head, its) in enumerate(activities):
                critical[at] += late[head] - time[its] - early[tail] <= tolerance * length
            lengths.append(length)
    return lengths, critical
