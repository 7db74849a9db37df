"""The labour that each period must bear if it is to have its share of the cost.

Periods are sorted by cost per labour. The first k of them need at least the labour of the products that yield their
cost most cheaply. The least concave curve over those needs gives the least greatest load, then the least next one,
and so on.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastplan._core.errors import InfeasibleError
from fastplan._core.frozen import Floats
from fastplan._core.named import Items

_ROUNDING = 1e-11


class Loads(NamedTuple):
    order: NDArray[np.intp]  # of the periods that have a share of anything
    labour: Floats  # their shares of it, in that order
    overload: float
    binding: NDArray[np.intp]


def loads(labour: Floats, cost: Floats, labour_shares: Floats, cost_shares: Floats, periods: Items) -> Loads:
    """The products' shares of labour and of cost come by falling cost per labour."""
    order = np.flatnonzero(labour_shares + cost_shares)
    order = order[np.argsort(labour_shares[order] / (labour_shares + cost_shares)[order], kind="stable")]
    shares = labour_shares[order]
    have, need = np.cumsum(shares), _least_labour(labour, cost, np.cumsum(cost_shares[order]))
    if ((have == 0) & (need > _ROUNDING)).any():
        names = ", ".join(map(periods.name, order[have == 0][:20]))
        raise InfeasibleError(f"{names}: a share of the cost needs labour, but the share of the labour is 0")
    if (need <= have * (1 + _ROUNDING) + _ROUNDING * (have == 0)).all():
        return Loads(order, shares, 0.0, order[:0])
    need[-1], need[have == 0] = have[-1], 0
    slopes = _concave_slopes(have.tolist(), need.tolist())
    worst = float(slopes.max())
    return Loads(order, shares * slopes, worst - 1, np.sort(order[(slopes >= worst - _ROUNDING) & (shares > 0)]))


def _least_labour(labour: Floats, cost: Floats, wanted: Floats) -> Floats:
    paid = np.cumsum(cost)
    last = np.searchsorted(paid, np.minimum(wanted, paid[-1]))  # the product that completes it
    spare = np.divide(paid[last] - wanted, cost[last], out=np.ones(len(last)), where=cost[last] > 0)
    return np.asarray(np.cumsum(labour)[last] - np.clip(spare, 0, 1) * labour[last])


def _concave_slopes(xs: list[float], ys: list[float]) -> Floats:
    """Of the least concave curve from the origin over these points, on the way to each."""
    corners = [(0, 0.0, 0.0, np.inf)]  # points so far, x, y, and the slope that leads there
    for count, (x, y) in enumerate(zip(xs, ys, strict=True), 1):
        while x > 0:
            _, last_x, last_y, last_slope = corners[-1]
            if x > last_x and (slope := (y - last_y) / (x - last_x)) < last_slope:
                corners.append((count, x, y, slope))
                break
            corners.pop()
    counts, _, _, slopes = zip(*corners, strict=True)
    return np.repeat(slopes[1:], np.diff(counts))
