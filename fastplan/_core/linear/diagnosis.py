"""Why a program has no optimum. Both answers come from programs that always have one."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fastplan._core.frozen import Floats
from fastplan._core.linear.highs import Program, Solution, Solver

_ZERO = 1e-9
_MOST_TRIALS = 200  # of leaving a row out; a larger conflict is given as it is


class Conflict(NamedTuple):
    """Rows and bounds that cannot all hold. Bounds of 0 from below go without saying."""

    rows: NDArray[np.intp]
    bounded: NDArray[np.intp]  # variables


def conflict(program: Program) -> Conflict:
    """The rows that have a price when violations are least, less those that the others can do without."""
    crossed_rows, crossed = (
        np.flatnonzero(program.row_low > program.row_high),
        np.flatnonzero(program.low > program.high),
    )
    if len(crossed_rows) or len(crossed):
        return Conflict(crossed_rows[:1], crossed[: 0 if len(crossed_rows) else 1])
    rows, proof = _least_violation(program, np.arange(len(program.row_low)))
    for row in rows[:_MOST_TRIALS]:
        if row in rows and len(rows) > 1:
            fewer, other_proof = _least_violation(program, rows[rows != row])
            if other_proof.cost > _ZERO:
                rows, proof = fewer, other_proof
    pressure = proof.reduced_costs
    return Conflict(rows, np.flatnonzero((pressure < -_ZERO) | ((pressure > _ZERO) & (program.low != 0))))


def _least_violation(program: Program, rows: NDArray[np.intp]) -> tuple[NDArray[np.intp], Solution]:
    """The rows with a price. The solution's reduced costs are by the program's own variables."""
    matrix, slack = program.matrix[rows], sparse.eye_array(len(rows))
    used = np.flatnonzero(np.diff(matrix.indptr))
    extra = np.zeros(2 * len(rows))
    solver = Solver(
        Program(
            np.append(np.zeros(len(used)), extra + 1),
            np.append(program.low[used], extra),
            np.append(program.high[used], extra + np.inf),
            sparse.csc_array(sparse.hstack([matrix[:, used], slack, -slack])),
            program.row_low[rows],
            program.row_high[rows],
        )
    )
    solver.solve()
    found, pressure = solver.solution(), np.zeros(len(program.cost))
    pressure[used] = found.reduced_costs[: len(used)]
    return rows[np.abs(found.prices) > _ZERO], found._replace(reduced_costs=pressure)


def endless_direction(program: Program) -> Floats:
    """A change of few variables, along which the cost of an unbounded program falls for ever."""
    low, high = -1.0 * np.isinf(program.low), 1.0 * np.isinf(program.high)
    size = sparse.csc_array((low + high)[None])  # one unit in all, so that the optimum is a single extreme ray
    row_low = np.append(np.where(np.isinf(program.row_low), -np.inf, 0), -np.inf)
    row_high = np.append(np.where(np.isinf(program.row_high), np.inf, 0), 1)
    matrix = sparse.csc_array(sparse.vstack([program.matrix, size]))
    solver = Solver(Program(program.cost, low, high, matrix, row_low, row_high))
    solver.solve()
    direction = solver.solution().values
    return np.where(np.abs(direction) > _ZERO, direction, 0)
