"""The linear model of processes: a variable for each, and a row for each product in each region."""

import numpy as np

from fastplan._core.arrays import objects
from fastplan._core.wording import excerpt, plain
from fastplan.allocation._processes import Positions, Processes


class Balances:
    """They are the model's first variables and rows. Rows are in the order of the regions.

    `ends` has the regions that routes leave and reach, in two rows, and `shipped` has their products.
    """

    def __init__(self, processes: Processes, ends: Positions | None = None, shipped: Positions | None = None) -> None:
        from fastplan._core.linear import Model

        if ends is None or shipped is None:
            ends, shipped = np.empty((2, 0), np.intp), np.empty(0, np.intp)
        processes.refuse_unknown_demand(shipped)
        yields, demand, width = processes.yields, processes.demand, max(len(processes.products), 1)
        keys = [
            processes.region[yields.owner] * width + yields.product,
            demand.owner * width + demand.product,
            (ends * width + shipped).ravel(),
        ]
        pairs, rows = _numbered(np.concatenate(keys), (len(processes.starts) - 1) * width)
        yield_rows, demand_rows, end_rows = np.split(rows, np.cumsum([len(keys[0]), len(keys[1])]))

        self._place = processes.place
        self.end_rows = end_rows.reshape(ends.shape)
        self.region, self.products = pairs // width, objects(processes.products)[pairs % width]
        self.demand = np.zeros(len(pairs))
        self.demand[demand_rows] = demand.amount
        self.model = Model()
        self.model.variables(processes.name, processes.cost, processes.low, processes.high)
        self.model.rows(self._name, self.demand)
        self.model.put(yield_rows, yields.owner, yields.amount)

    def _name(self, row: int) -> str:
        amount = self.demand[row]
        kind = "balance of" if amount == 0 else ("demand for" if amount > 0 else "stock of")
        size = f" ({plain(abs(amount)):,})" if amount else ""
        return f"the {kind} {excerpt(self.products[row])}{self._place(self.region[row])}{size}"


def _numbered(keys: Positions, span: int) -> tuple[Positions, Positions]:
    """The distinct keys, and the place of each key among them. Marking is quicker than sorting, where it fits."""
    if span > 4 * len(keys):
        return np.unique(keys, return_inverse=True)
    is_used = np.zeros(span, bool)
    is_used[keys] = True
    return np.flatnonzero(is_used), (np.cumsum(is_used) - 1)[keys]
