"""Whether the barred grades let a plan fill the furnaces or meet the orders."""

import numpy as np
from numpy.typing import NDArray

from fastplan._core.errors import InfeasibleError
from fastplan._core.frozen import Floats
from fastplan._core.wording import counted
from fastplan.furnace._names import Names


def check_orders(
    orders: Floats, allowed: NDArray[np.bool_], fewest: Floats, most: Floats, furnaces: Names, grades: Names
) -> None:
    """Each furnace has room for between `fewest` and `most` heats."""
    if allowed.all():
        return
    unmet, hosts = _bottleneck(orders, allowed.T, most)
    if not len(unmet):
        return
    # A furnace that may melt nothing stands idle, unless the orders need it.
    needs = fewest if orders.sum() <= fewest.sum() else fewest * allowed.any(1)
    starved, sources = _bottleneck(needs, allowed, orders)
    if not len(starved) and needs.any() == fewest.any():
        return
    where = f"only {furnaces.some(hosts)}, with room for {counted(most[hosts].sum(), 'heat')}," if len(hosts) else ""
    demand = f"{counted(orders[unmet].sum(), 'heat')} of {grades.some(unmet)}"
    message = f"orders: {demand}, which {where or 'no furnace'} may melt"
    if len(sources):
        message += f"; {furnaces.some(starved)} would run out of {grades.some(sources)}"
    raise InfeasibleError(message)


def _bottleneck(needs: Floats, linked: NDArray[np.bool_], offers: Floats) -> tuple[list[int], list[int]]:
    """Rows that together need more than all their linked columns offer, and those columns (Hall's condition)."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    rows, columns = np.arange(len(needs)), len(needs) + np.arange(len(offers))
    source, sink = len(needs) + len(offers), len(needs) + len(offers) + 1
    tails, heads = np.nonzero(linked)
    capacities = np.r_[needs, needs[tails] + 1, offers].astype(np.int32)
    ends = np.array(
        [np.r_[np.full_like(rows, source), tails, columns], np.r_[rows, columns[heads], np.full_like(columns, sink)]],
        np.int32,
    )
    graph = csr_array((capacities, (ends[0], ends[1])), (sink + 1, sink + 1))
    spare = graph - maximum_flow(graph, source, sink).flow
    reached = breadth_first_order(spare > 0, source, return_predecessors=False)
    return np.flatnonzero(np.isin(rows, reached)).tolist(), np.flatnonzero(np.isin(columns, reached)).tolist()
