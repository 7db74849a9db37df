"""The cheapest path through levels, where rising is free and a drop costs by its depth, up to a cap."""

import math
from itertools import pairwise

from fastplan._core.frozen import Floats, Indexes


def cheapest_levels(level: Floats, low: Indexes, high: Indexes, slope: Floats, cap: Floats) -> list[int]:
    levels = level.tolist()
    windows = [range(one, other + 1) for one, other in zip(low.tolist(), high.tolist(), strict=True)]
    old, trail = dict.fromkeys(windows[0], 0.0), []
    for (here, there), rate, most in zip(pairwise(windows), slope.tolist(), cap.tolist(), strict=True):
        best, upper, new = min(here, key=old.__getitem__), None, {}
        for at in reversed(range(there.start, here.stop)):
            dropped = math.inf if upper is None else old[upper] + rate * (levels[upper] - levels[at])
            if at in here and old[at] <= dropped:
                upper, dropped = at, old[at]
            if at in there:
                new[at] = (dropped, upper) if dropped <= old[best] + most else (old[best] + most, best)
        lower = here.start
        for at in range(here.start, there.stop):
            lower = at if old[at] < old[lower] else lower
            if old[lower] < new[at][0]:
                new[at] = old[lower], lower
        old = {at: cost for at, (cost, _) in new.items()}
        trail.append(new)
    chosen = [min(windows[-1], key=old.__getitem__)]
    for step in reversed(trail):
        chosen.append(step[chosen[-1]][1])
    return chosen[::-1]
