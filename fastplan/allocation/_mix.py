"""The cheapest mix of processes with joint products and intermediates."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastplan._core.arrays import objects
from fastplan._core.errors import InputError
from fastplan._core.frozen import Floats, Frozen
from fastplan.allocation._balances import Balances
from fastplan.allocation._processes import ByName, Processes, Region

INTERIOR_PRODUCTS = 1_000  # with so many, an interior point and a crossover beat the simplex method


@dataclass(frozen=True, eq=False, repr=False)
class Mix(Frozen):
    """A margin is the worth of a unit of a process's yields at the prices, less its cost.

    Below 0 it says how far the process is from paying. Above 0 it is the worth of one more unit of capacity.
    """

    cost: float
    levels: dict[Any, float]
    margins: dict[Any, float]
    prices: dict[Any, float]
    surpluses: dict[Any, float]

    def table(self) -> dict[str, NDArray[Any]]:
        return {"process": objects(self.levels), "level": _column(self.levels), "margin": _column(self.margins)}

    def product_table(self) -> dict[str, NDArray[Any]]:
        return {"product": objects(self.prices), "price": _column(self.prices), "surplus": _column(self.surpluses)}

    def __repr__(self) -> str:
        used = sum(level > 0 for level in self.levels.values())
        return f"Mix(cost={self.cost:.8g}, {used:,} of {len(self.levels):,} processes in use)"


def process_mix(costs: ByName, yields: ByName, demand: ByName, *, capacity: ByName | None = None) -> Mix:
    """The levels of the processes that meet every demand at the least cost.

    `costs` is {process: cost of a unit}, `yields` is {process: {product: amount, negative for an input}}, `demand` is
    {product: amount, negative for a stock}, and `capacity` is {process: (low, high)} with None for no bound.
    """
    processes = Processes([Region(costs, yields, demand, capacity)])
    if not len(processes.names):
        raise InputError("costs: expected at least one process")
    balances = Balances(processes)
    found = balances.model.solve(solver="ipm" if len(balances.demand) >= INTERIOR_PRODUCTS else "simplex").solution()
    names, products = processes.names.tolist(), balances.products.tolist()
    return Mix(
        found.cost,
        _named(names, np.clip(found.values, processes.low, processes.high)),
        _named(names, 0 - found.reduced_costs),
        _named(products, np.maximum(found.prices, 0)),
        _named(products, np.maximum(found.activities - balances.demand, 0)),
    )


def _named(names: list[Hashable], values: Floats) -> dict[Any, float]:
    return dict(zip(names, values.tolist(), strict=True))


def _column(named: dict[Any, float]) -> Floats:
    return np.fromiter(named.values(), float, len(named))
