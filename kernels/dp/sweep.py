"""One stage of dynamic programming on a grid, built around the user's compiled functions.

There is a function for each control, which tries its points and calls the next. Each takes `head`, the tuple
(stage, x, *earlier controls), and gives the least total with the tuple of controls that reach it. A total of -inf is a
fault: the controls then say where, and are NaN from a control whose bounds are unusable.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numba
import numpy as np
from numpy.typing import NDArray

Function: TypeAlias = Callable[..., Any]
Floats: TypeAlias = NDArray[np.float64]

_BATCH = 128  # points whose cost and transition are worked out in one vector loop
_ON_NODE = 1e-9  # of a cell: a state this near a node is on it, and so clear of a forbidden neighbour

inlined: Callable[[Function], Function] = numba.njit(forceinline=True, error_model="numpy", nogil=True)


class Future(NamedTuple):
    """The next stage's value, ready for look-ups."""

    nodes: Floats  # rows of a state, its value, and the rise to the next value: NaN if either is infinite
    buckets: NDArray[np.intp]  # the cell at each of some evenly spaced states; empty if the grid itself is even
    low: float
    high: float
    scale: float  # cells, or buckets, in a unit of the state


@inlined
def _locate(future: Future, x: float) -> tuple[int, float]:
    """The cell and the place within it. Any x, NaN too, lands on the grid."""
    nodes, buckets, low, high, scale = future
    x = x if x > low else low
    x = x if x < high else high
    place = (x - low) * scale
    cell = numba.uintp(int(place))
    if len(buckets) == 0:
        return cell, place - int(place)
    cell, last = numba.uintp(buckets[cell]), numba.uintp(buckets[cell + numba.uintp(1)])
    while cell < last:
        middle = numba.uintp((cell + last + numba.uintp(1)) >> numba.uintp(1))
        cell, last = (middle, last) if nodes[middle, 0] <= x else (cell, numba.uintp(middle - numba.uintp(1)))
    return cell, (x - nodes[cell, 0]) / (nodes[cell + numba.uintp(1), 0] - nodes[cell, 0])


@inlined
def _careful_total(future: Future, cost: float, state: float) -> float:
    """For where the quick sum is NaN."""
    if cost == math.inf:
        return cost
    if not cost > -math.inf or math.isnan(state):
        return -math.inf
    cell, share = _locate(future, state)
    here, following = future.nodes[cell, 1], future.nodes[cell + numba.uintp(1), 1]
    if here < math.inf and following < math.inf:
        return float(cost + here + share * (following - here))
    return float(cost + (here if share <= _ON_NODE else following if share >= 1 - _ON_NODE else math.inf))


@inlined
def _point(low: float, high: float, step: float, at: int, count: int) -> float:
    return high if 0 < at == count - 1 else low + at * step


def _range_of(number: int, bounds: Function | None) -> Function:
    """The control's least and greatest point, and its step. That is NaN if the bounds are unusable."""

    @inlined
    def spaced(low: float, high: float, count: int) -> tuple[float, float, float]:
        if not -1e-12 * max(abs(low), 1) <= high - low < math.inf:
            return low, high, math.nan
        return low, max(low, high), max(high - low, 0) / max(count - 1, 1)

    def fixed(head: Any, args: Any, controls: Floats) -> Any:
        return spaced(controls[number, 1], controls[number, 2], int(controls[number, 0]))

    def varying(head: Any, args: Any, controls: Floats) -> Any:
        low, high = bounds(*(head + args))  # type: ignore[misc]
        return spaced(float(low), float(high), int(controls[number, 0]))

    return inlined(fixed if bounds is None else varying)


def _last_control(number: int, range_of: Function, cost: Function, transition: Function) -> Function:
    @inlined
    def choose(head: Any, args: Any, controls: Floats, future: Future, batch: Floats) -> Any:
        low, high, step = range_of(head, args, controls)
        if math.isnan(step):
            return -math.inf, (math.nan,)
        count, best, chosen = int(controls[number, 0]), math.inf, -1
        for first in range(0, count, _BATCH):
            size = min(_BATCH, count - first)
            for at in range(size):
                arguments = head + (_point(low, high, step, first + at, count),) + args  # noqa: RUF005
                batch[0, at] = paid = float(cost(*arguments))
                batch[1, at] = float(transition(*arguments)) if paid < math.inf else 0.0
            for at in range(size):
                paid, state = batch[0, at], batch[1, at]
                cell, share = _locate(future, state)
                total = paid + 0 * state + (future.nodes[cell, 1] + share * future.nodes[cell, 2])
                if not total >= best:
                    total = _careful_total(future, paid, state) if math.isnan(total) else total
                    if total < best:
                        best, chosen = total, first + at
        return best, (_point(low, high, step, chosen, count),)

    return choose


def _earlier_control(number: int, range_of: Function, choose_rest: Function, rest: int) -> Function:
    unknown = (math.nan,) * (rest + 1)

    @inlined
    def choose(head: Any, args: Any, controls: Floats, future: Future, batch: Floats) -> Any:
        low, high, step = range_of(head, args, controls)
        if math.isnan(step):
            return -math.inf, unknown
        count, best, chosen = int(controls[number, 0]), math.inf, unknown
        for at in range(count):
            point = (_point(low, high, step, at, count),)
            total, others = choose_rest(head + point, args, controls, future, batch)
            if total < best:
                best, chosen = total, point + others
        return best, chosen

    return choose


def build_sweep(cost: Function, transition: Function, bounds: Sequence[Function | None]) -> Function:
    """Numba compiles it on its first call. Its `controls` has rows of a count of points and fixed bounds."""
    last = len(bounds) - 1
    choose = _last_control(last, _range_of(last, bounds[last]), cost, transition)
    for number in reversed(range(last)):
        choose = _earlier_control(number, _range_of(number, bounds[number]), choose, last - number)

    @inlined
    def sweep(stage: int, states: Floats, args: Any, controls: Floats, future: Future, out: Floats) -> None:
        """Fills a row of `out` for each state: its value, and then its controls."""
        batch = np.empty((2, _BATCH))
        for at in range(len(states)):
            out[at, 0], chosen = choose((stage, states[at]), args, controls, future, batch)
            for number in range(last + 1):
                out[at, 1 + number] = math.nan if out[at, 0] == math.inf else chosen[number]

    return sweep


def futures(states: Floats) -> Callable[[Floats], Future]:
    """Makes the Future of any values on these rising states. A spare last node keeps the grid's end within a cell."""
    low, high, cells = float(states[0]), float(states[-1]), len(states) - 1
    buckets, scale = np.empty(0, np.intp), cells / (high - low)
    if np.abs(states - np.linspace(low, high, cells + 1)).max() > 8 * np.spacing(max(-low, high)):
        scale *= 4
        bucket_of_state = ((states - low) * scale).astype(np.intp)  # rounded as a look-up rounds it
        buckets = np.maximum(np.searchsorted(bucket_of_state, np.arange(4 * cells + 2)) - 1, 0)

    def future(values: Floats) -> Future:
        nodes = np.zeros((cells + 2, 3))
        nodes[:-1, 0], nodes[:-1, 1], nodes[-1, :2] = states, values, (math.inf, values[-1])
        nodes[:-1, 2] = np.diff(np.where(nodes[:, 1] < math.inf, nodes[:, 1], math.nan))
        return Future(nodes, buckets, low, high, scale)

    return future
