"""HiGHS on arrays."""

import threading
from concurrent.futures import wait
from enum import Enum
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from fastplan._core.errors import InputError
from fastplan._core.frozen import Floats
from fastplan._core.workers import POLL_SECONDS, Pool

SMALLEST, LARGEST, INFINITE = 1e-12, 1e15, 1e20  # HiGHS drops, refuses and takes as infinite what lies beyond

_OPTIONS = {"output_flag": False, "threads": 1, "small_matrix_value": SMALLEST}
_INTERRUPTS = [kind for name, kind in highspy.cb.HighsCallbackType.__members__.items() if name.endswith("Interrupt")]


class Program(NamedTuple):
    """The least cost @ x, with low <= x <= high and row_low <= matrix @ x <= row_high."""

    cost: Floats
    low: Floats
    high: Floats
    matrix: "sparse.csc_array[np.float64]"
    row_low: Floats
    row_high: Floats
    is_whole: NDArray[np.bool_] | None = None


class Outcome(Enum):
    OPTIMAL = "optimal"
    STOPPED = "stopped"  # at a limit among the options, or by `stop`
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"


class Solution(NamedTuple):
    """A price is the change in cost for one more unit of the binding side. Whole-number programs have none."""

    cost: float
    values: Floats
    reduced_costs: Floats
    activities: Floats
    prices: Floats


class Ranges(NamedTuple):
    """Rows of a least and a greatest value, within which the basis stays optimal."""

    costs: Floats  # by variable
    sides: Floats  # by row that binds: of its binding side


class Solver:
    """Keeps its basis, so a solve after a change starts warm. `options` are HiGHS's own."""

    def __init__(self, program: Program, **options: Any) -> None:
        self._highs: Any = highspy._core._Highs()  # the wrapper class ties itself into a cycle that is slow to free
        self.set_options(**_OPTIONS | options)
        self._highs.setCallback(_interrupt, None)
        matrix, (rows, columns) = program.matrix, program.matrix.shape
        is_whole = np.zeros(columns, np.int32) if program.is_whole is None else program.is_whole.astype(np.int32)
        sizes = columns, rows, matrix.nnz, int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0
        bounds = program.low, program.high, program.row_low, program.row_high
        _accepted(
            self._highs.passModel(*sizes, program.cost, *bounds, matrix.indptr, matrix.indices, matrix.data, is_whole)
        )

    def set_options(self, **options: Any) -> None:
        for name, value in options.items():
            _accepted(self._highs.setOptionValue(name, value))

    def set_costs(self, variables: ArrayLike, costs: ArrayLike) -> None:
        _accepted(self._highs.changeColsCost(*_by_variable(variables, costs)))

    def set_bounds(self, variables: ArrayLike, low: ArrayLike, high: ArrayLike) -> None:
        _accepted(self._highs.changeColsBounds(*_by_variable(variables, low, high)))

    def set_sides(self, row: int, low: float, high: float) -> None:
        _accepted(self._highs.changeRowBounds(row, low, high))

    def add_variables(
        self, costs: ArrayLike, columns: "sparse.csc_array[np.float64]", low: ArrayLike = 0, high: ArrayLike = np.inf
    ) -> None:
        count, _, *by_column = _by_variable(np.arange(columns.shape[1]), costs, low, high)
        _accepted(self._highs.addCols(count, *by_column, columns.nnz, columns.indptr, columns.indices, columns.data))

    def solve(self, stop: threading.Event | None = None) -> Outcome:
        """On a thread other than the main one, pass its pool's `stop`."""
        status, kinds = self._run(stop), highspy.HighsModelStatus
        if status in (kinds.kUnboundedOrInfeasible, kinds.kUnknown, kinds.kSolveError, kinds.kNotset):
            self._highs.clearSolver()
            self.set_options(presolve="off", solver="choose")
            status = self._run(stop)
        if status == kinds.kModelEmpty:
            lp = self._highs.getLp()
            is_met = max(lp.row_lower_, default=0) <= 1e-9 and min(lp.row_upper_, default=0) >= -1e-9
            return Outcome.OPTIMAL if is_met else Outcome.INFEASIBLE
        known = {
            kinds.kOptimal: Outcome.OPTIMAL,
            kinds.kInfeasible: Outcome.INFEASIBLE,
            kinds.kUnbounded: Outcome.UNBOUNDED,
        }
        known |= dict.fromkeys(
            [kinds.kTimeLimit, kinds.kIterationLimit, kinds.kSolutionLimit, kinds.kInterrupt], Outcome.STOPPED
        )
        if status not in known:
            reason = self._highs.modelStatusToString(status).lower()
            raise InputError(f"HiGHS gave up ({reason}); choose units in which the numbers are nearer in size")
        return known[status]

    @property
    def has_solution(self) -> bool:
        return bool(self._highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible)

    @property
    def bound(self) -> float:
        """No whole-number solution costs less."""
        return float(self._highs.getInfo().mip_dual_bound)

    def solution(self) -> Solution:
        found, rows, columns = self._highs.getSolution(), self._highs.getNumRow(), self._highs.getNumCol()
        parts = (found.col_value, columns), (found.col_dual, columns), (found.row_value, rows), (found.row_dual, rows)
        arrays = (np.array(part, float) + 0.0 if len(part) == size else np.zeros(size) for part, size in parts)
        return Solution(self._highs.getInfo().objective_function_value + 0.0, *arrays)

    def ranges(self) -> Ranges:
        status, found = self._highs.getRanging()
        _accepted(status)
        costs = np.column_stack([found.col_cost_dn.value_, found.col_cost_up.value_])[: self._highs.getNumCol()]
        return Ranges(costs, np.column_stack([found.row_bound_dn.value_, found.row_bound_up.value_]))

    def _run(self, stop: threading.Event | None) -> Any:
        """On a thread of its own: Ctrl-C then reaches this one, and HiGHS keeps no state on a thread of the host's.

        The interrupts are armed only to stop it, for each would take the GIL at every iteration.
        """
        for kind in _INTERRUPTS:
            self._highs.stopCallback(kind)
        with Pool(1) as pool:
            try:
                running = pool.start(self._highs.run)
                while not wait([running], POLL_SECONDS).done and not (stop and stop.is_set()):
                    pass
            finally:
                for kind in _INTERRUPTS:
                    self._highs.startCallback(kind)
        running.result()
        return self._highs.getModelStatus()


def _interrupt(kind: Any, message: str, news: Any, orders: Any, data: None) -> None:
    orders.user_interrupt = True


def _by_variable(variables: ArrayLike, *values: ArrayLike) -> tuple[Any, ...]:
    indexes = np.array(variables, np.int32).ravel()
    return len(indexes), indexes, *(np.array(np.broadcast_to(each, indexes.shape), float) for each in values)


def _accepted(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise InputError("HiGHS refused the model; choose units in which the numbers are nearer in size")
