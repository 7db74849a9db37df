"""The answer to a problem of production and transport."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fastplan._core.arrays import objects
from fastplan._core.frozen import Floats, Frozen
from fastplan._core.wording import counted

ByRegion: TypeAlias = dict[Any, dict[Any, float]]
Columns: TypeAlias = dict[str, NDArray[Any]]


@dataclass(frozen=True, eq=False, repr=False)
class Supply(Frozen):
    """`levels`, `margins`, `prices` and `surpluses` are by region, and then as in a Mix."""

    cost: float
    bound: float
    method: str
    levels: ByRegion
    margins: ByRegion
    prices: ByRegion
    surpluses: ByRegion
    routes: NDArray[np.object_]  # a row each: product, from, to
    shipments: Floats  # by route
    route_margins: Floats
    shared_totals: dict[Any, float]
    shared_prices: dict[Any, float]  # the change in cost for one more unit of the binding side
    rounds: Floats  # a row each: the best cost so far, and the best bound

    def table(self) -> Columns:
        return _flat("process", level=self.levels, margin=self.margins)

    def product_table(self) -> Columns:
        return _flat("product", price=self.prices, surplus=self.surpluses)

    def shipment_table(self) -> Columns:
        names = dict(zip(("product", "from", "to"), self.routes.T, strict=True))
        return {**names, "amount": self.shipments, "margin": self.route_margins}

    def shared_table(self) -> Columns:
        totals, prices = (np.array(list(each.values())) for each in (self.shared_totals, self.shared_prices))
        return {"limit": objects(self.shared_totals), "total": totals, "price": prices}

    def round_table(self) -> Columns:
        return {"round": np.arange(1, len(self.rounds) + 1), "cost": self.rounds[:, 0], "bound": self.rounds[:, 1]}

    def __repr__(self) -> str:
        sizes = counted(len(self.levels), "region"), counted(int(np.count_nonzero(self.shipments)), "shipment")
        return f"Supply(cost={self.cost:.8g}, {', '.join(sizes)}, method={self.method!r})"


def _flat(noun: str, **columns: ByRegion) -> Columns:
    first = next(iter(columns.values()))
    return {
        "region": objects([region for region, named in first.items() for _ in named]),
        noun: objects([name for named in first.values() for name in named]),
        **{
            column: np.array([value for named in nested.values() for value in named.values()], float)
            for column, nested in columns.items()
        },
    }
