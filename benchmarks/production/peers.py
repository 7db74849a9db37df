"""The level plan as a linear program, and the flow line as a mixed-integer one, on SciPy's HiGHS."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp


def least_overload(*problem: ArrayLike) -> float:
    """Infinite if there is no plan."""
    quantities, labour, cost, labour_shares, cost_shares = (np.asarray(each, float) for each in problem)
    products, periods = sparse.eye_array(len(quantities)), sparse.eye_array(len(cost_shares))
    labour_targets = quantities @ labour * labour_shares
    totals = sparse.vstack(
        [sparse.kron(products, np.ones((1, len(cost_shares)))), sparse.kron(cost[:, None].T, periods)]
    )
    found = linprog(
        np.append(np.zeros(totals.shape[1]), 1),
        sparse.hstack([sparse.kron(labour[:, None].T, periods), -labour_targets[:, None]]),
        labour_targets,
        sparse.hstack([totals, np.zeros((totals.shape[0], 1))]),
        np.append(quantities, quantities @ cost * cost_shares),
    )
    return found.fun if found.success else np.inf


def least_stock_value(times: ArrayLike, values: ArrayLike, batch: float, period: float) -> float:
    """After each operation, the stock either grows with the lead or is a whole batch."""
    lengths, values = batch * np.asarray(times, float), np.asarray(values, float)
    links, longer = len(values), np.maximum(lengths[:-1], lengths[1:])
    outlasts = np.maximum(lengths[:-1] - lengths[1:], 0)
    lead = sparse.eye_array(links, links + 1) - sparse.eye_array(links, links + 1, k=1)
    most_lead = np.maximum(period - lengths[:-1] + outlasts, 0)
    rows = sparse.hstack([lead, -sparse.diags_array(longer / batch), -sparse.diags_array(most_lead)])
    return milp(
        np.concatenate([np.zeros(links + 1), values, batch * values]),
        constraints=LinearConstraint(rows, ub=-outlasts),
        integrality=np.arange(3 * links + 1) > 2 * links,
        bounds=Bounds(0, np.concatenate([period - lengths, np.full(links, batch), np.ones(links)])),
        options={"mip_rel_gap": 0},
    ).fun
