"""Dynamic programming on a grid."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence

from fastplan.dp import Control


def choices(controls: Sequence[Control], stage: int, x: float, *earlier: float) -> Iterator[tuple[float, ...]]:
    control, *rest = controls
    low, high = control.bounds(stage, x, *earlier) if callable(control.bounds) else control.bounds
    step = (high - low) / max(control.points - 1, 1)
    for at in range(control.points):
        chosen = (*earlier, high if 0 < at == control.points - 1 else low + at * step)
        yield from choices(rest, stage, x, *chosen) if rest else [chosen]


def interpolated(states: list[float], values: list[float], x: float) -> float:
    x = min(max(x, states[0]), states[-1])
    cell = min(bisect_right(states, x), len(states) - 1) - 1
    share = (x - states[cell]) / (states[cell + 1] - states[cell])
    here, following = values[cell], values[cell + 1]
    if here < math.inf and following < math.inf:
        return here + share * (following - here)
    return here if share <= 1e-9 else following if share >= 1 - 1e-9 else math.inf


def values(
    cost: Callable[..., float],
    transition: Callable[..., float],
    states: list[float],
    stages: int,
    controls: Sequence[Control],
) -> list[list[float]]:
    value = [[0.0] * len(states)]
    for stage in reversed(range(stages)):
        row = [
            min(
                cost(stage, x, *chosen) + interpolated(states, value[0], transition(stage, x, *chosen))
                for chosen in choices(controls, stage, x)
            )
            for x in states
        ]
        value.insert(0, row)
    return value
