"""The cheapest options that cover a whole-number demand.

The plants are halved, each half's least cost is found as a function of its volume, and the best split of the demand
leaves two smaller problems. So no table of plants by volumes is ever held, and few plants meet in the middle.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastplan._core import limits
from fastplan._core.frozen import Floats
from fastplan._kernels.dp import capacity

_LONGEST_ROW = 20_000_000  # volumes; four such rows are held
_POINT_COST = 64  # a point of a frontier takes about as long as this many entries of a row


@dataclass(frozen=True)
class Cover:
    first: NDArray[np.int64]  # plant p has the options from first[p] up to first[p + 1], and at least one
    volumes: NDArray[Any]  # int64, or Python's integers where sums would overflow
    costs: Floats
    least_costs: Callable[..., Floats] = capacity.least_costs

    def options(self, low: int, high: int, demand: int) -> list[int]:
        """The options to build, of the plants from `low` up to `high`, which can meet the demand."""
        if demand <= 0:
            return []
        if high - low == 1:
            enough = (each for each in range(self.first[low], self.first[high]) if self.volumes[each] >= demand)
            return [min(enough, key=lambda each: self.costs[each])]
        middle = (low + high) // 2
        choices = (int(self.first[high] - self.first[low]) / (high - low) + 1) ** min(high - middle, 32)
        split = self._split_rows if demand <= min(_LONGEST_ROW, _POINT_COST * max(choices, 256)) else self._split_points
        share = split(low, middle, high, demand)
        return self.options(low, middle, share) + self.options(middle, high, demand - share)

    def _split_rows(self, low: int, middle: int, high: int, demand: int) -> int:
        total = self._row(low, middle, demand)
        total += self._row(middle, high, demand)[::-1]
        return int(total.argmin())

    def _row(self, low: int, high: int, demand: int) -> Floats:
        start, stop = self.first[low], self.first[high]
        volumes = np.minimum(self.volumes[start:stop], demand).astype(np.int64)
        return self.least_costs(demand, self.first[low : high + 1] - start, volumes, self.costs[start:stop])

    def _split_points(self, low: int, middle: int, high: int, demand: int) -> int:
        volumes, costs = self._frontier(low, middle, demand)
        other_volumes, other_costs = self._frontier(middle, high, demand)
        partners = np.searchsorted(other_volumes, demand - volumes)
        return int(volumes[np.argmin(costs + np.append(other_costs, math.inf)[partners])])

    def _frontier(self, low: int, high: int, demand: int) -> tuple[NDArray[Any], Floats]:
        """The volumes, in order, that are cheaper than every larger one, and their costs."""
        volumes, costs = np.zeros(1, self.volumes.dtype), np.zeros(1)
        for plant in range(low, high):
            options = slice(self.first[plant], self.first[plant + 1])
            count = len(volumes) * (options.stop - options.start + 1)
            limits.PARTIAL_PLANS.check(count, "volumes (round them to fewer digits)")
            volumes = np.minimum(np.append(volumes, self.volumes[options, None] + volumes), demand)
            costs = np.append(costs, self.costs[options, None] + costs)
            order = np.argsort(volumes, kind="stable")  # merges the sorted runs
            volumes, costs = volumes[order], costs[order]
            kept = costs < np.append(np.minimum.accumulate(costs[:0:-1])[::-1], math.inf)
            volumes, costs = volumes[kept], costs[kept]
            kept = np.append(True, volumes[1:] != volumes[:-1])
            volumes, costs = volumes[kept], costs[kept]
        return volumes, costs
