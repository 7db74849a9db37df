"""The cheapest plants that meet a demand."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fastplan._core.arrays import amounts, same_length
from fastplan._core.errors import InfeasibleError, InputError
from fastplan._core.frozen import Floats, Frozen
from fastplan._core.wording import counted, plain
from fastplan.dp._cover import Cover
from fastplan.dp._rows import rows
from fastplan.dp._units import common_unit, decimals


@dataclass(frozen=True, eq=False, repr=False)
class Capacity(Frozen):
    """What to build. The arrays have an entry for each plant."""

    cost: float
    volumes: Floats  # 0 where nothing is built
    costs: Floats
    options: NDArray[np.int64]  # the position in the plant's list, or -1 where nothing is built

    def table(self) -> dict[str, NDArray[Any]]:
        plants = np.arange(len(self.options))
        return {"plant": plants, "option": self.options, "volume": self.volumes, "cost": self.costs}

    def __repr__(self) -> str:
        built = counted(int((self.options >= 0).sum()), "plant")
        return f"Capacity(cost={self.cost:.10g}, volume={self.volumes.sum():.10g}, {built} of {len(self.options):,})"


def choose_capacity(volumes: Iterable[ArrayLike], costs: Iterable[ArrayLike], demand: float) -> Capacity:
    """The cheapest choice of plants whose volumes add up to at least the demand.

    A plant has one volume and cost, or a list of each, of which at most one is built. Decimal volumes are exact.
    """
    sizes = [decimals(f"volumes[{at}]", each, (0, 1)) for at, each in enumerate(rows("volumes", volumes, "plant"))]
    prices = [amounts(f"costs[{at}]", each, (0, 1)).ravel() for at, each in enumerate(rows("costs", costs, "plant"))]
    (need,) = decimals("demand", demand, 0)
    same_length("costs", prices, len(sizes), "plant")
    for at, (size, price) in enumerate(zip(sizes, prices, strict=True)):
        same_length(f"costs[{at}]", price, len(size), f"option in volumes[{at}]")
        if not size:
            raise InputError(f"volumes[{at}]: expected at least one option, got none")
    if (most := sum(map(max, sizes))) < need:
        raise InfeasibleError(f"demand is {plain(float(need))}, but all the plants make at most {plain(float(most))}")
    if math.isinf(sum(float(price.max()) for price in prices)):
        raise InputError("costs: their total is too large for a float; use a larger unit")

    flat, first = list(chain(*sizes)), np.cumsum([0, *map(len, sizes)], dtype=np.int64)
    unit = common_unit(flat)
    target = math.ceil(need / unit)
    units = np.array([min(each // unit, target) for each in flat], np.int64 if target < 2**62 else object)
    cover = Cover(first, units, np.concatenate([np.empty(0), *prices]))
    chosen = np.array(cover.options(0, len(sizes), target), np.int64)
    plants = np.searchsorted(first, chosen, "right") - 1
    built, paid, options = np.zeros(len(sizes)), np.zeros(len(sizes)), np.full(len(sizes), -1, np.int64)
    built[plants], paid[plants] = [float(flat[each]) for each in chosen], cover.costs[chosen]
    options[plants] = chosen - first[plants]
    return Capacity(math.fsum(paid), built, paid, options)
