"""The whole problem as one whole-number program: each vessel is a unit of flow through the network."""

import math
import time

import numpy as np

from fastplan._core.frozen import Indexes
from fastplan._core.linear import Model, Outcome, Solver
from fastplan.allocation._fleet.demands import TOLERANCE, Demands

_NEGLIGIBLE = 1e-11  # HiGHS cannot take much smaller entries


def solve_exactly(demands: Demands, gap: float, deadline: float) -> tuple[list[Indexes], float]:
    """The years, or none if none were found, and a bound, which is -inf if there are none."""
    network, model, flows = demands.network, Model(), []
    rows = model.rows(lambda row: demands.name([row]), high=demands.sides)
    species, caps = np.split(rows, [len(demands.species)])
    for arcs, power, source in zip(network.open, demands.fleet.power, network.sources, strict=True):
        flow = model.variables(lambda _: "a voyage", -power * demands.gain[arcs], high=1, whole=True)
        nodes, ends = np.unique([network.tail[arcs], network.head[arcs]], return_inverse=True)
        supply = 1.0 * (nodes == source) - (nodes == network.sink)
        balance = model.rows(lambda _: "a day in port", supply, supply)
        model.put(balance[ends.reshape(2, -1)], flow, [[1], [-1]])
        catch, counts = power * demands.catch[arcs], demands.counts[arcs].tocoo()
        model.put(species, flow[:, None], np.where(np.abs(catch) > _NEGLIGIBLE, catch, 0))
        model.put(caps[counts.col], flow[counts.row], 1)
        flows.append(flow)
    options = {"mip_rel_gap": gap, "mip_abs_gap": TOLERANCE, "mip_feasibility_tolerance": TOLERANCE}
    solver = Solver(model.program(), time_limit=max(deadline - time.monotonic(), 0.0), **options)
    if solver.solve() is Outcome.INFEASIBLE:
        return [], -math.inf
    if not solver.has_solution:
        return [], math.inf
    is_used = solver.solution().values > 0.5
    paths = (arcs[is_used[flow]][::-1] for arcs, flow in zip(network.open, flows, strict=True))
    return [path[network.arcs.place[path] >= 0] for path in paths], -solver.bound
