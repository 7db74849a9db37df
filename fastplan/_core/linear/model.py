"""A linear model, built a block at a time. Names are worked out only for a message."""

from bisect import bisect_right
from collections.abc import Iterable
from typing import Any, NoReturn, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from fastplan._core import limits
from fastplan._core.arrays import Naming
from fastplan._core.errors import InfeasibleError, InputError
from fastplan._core.frozen import Floats
from fastplan._core.linear.diagnosis import conflict, endless_direction
from fastplan._core.linear.highs import INFINITE, LARGEST, SMALLEST, Outcome, Program, Solver
from fastplan._core.wording import first_few

Positions: TypeAlias = NDArray[np.intp]

_MOST_NAMED = 20


class _Blocks:
    """Variables or rows: some numbers for each, and a way to name it."""

    def __init__(self, fields: int) -> None:
        self._parts = [np.empty((fields, 0))]
        self._firsts, self.count = list[int](), 0
        self._namings: list[Naming] = []

    def add(self, name: Naming, *fields: ArrayLike) -> Positions:
        arrays = np.broadcast_arrays(*fields)
        limits.MODEL_SIZE.check(self.count + arrays[0].size, "the linear model")
        self._parts.append(np.array([each.ravel() for each in arrays], float))
        self._firsts.append(self.count)
        self._namings.append(name)
        self.count += arrays[0].size
        return np.arange(self._firsts[-1], self.count).reshape(arrays[0].shape)

    def fields(self) -> Floats:
        return np.hstack(self._parts)

    def name(self, at: int) -> str:
        block = bisect_right(self._firsts, at) - 1
        return self._namings[block](int(at) - self._firsts[block])


class Model:
    """`variables` and `rows` give positions, in the shape of their arguments. These index a Solution's arrays."""

    def __init__(self) -> None:
        self._variables, self._rows = _Blocks(4), _Blocks(2)
        self._entries: list[list[NDArray[Any]]] = [[np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0)]]
        self._entry_count = 0

    def variables(
        self, name: Naming, cost: ArrayLike, low: ArrayLike = 0, high: ArrayLike = np.inf, *, whole: bool = False
    ) -> Positions:
        """A name is a noun phrase, such as "process 'kiln'"."""
        return self._variables.add(name, cost, low, high, whole)

    def rows(self, name: Naming, low: ArrayLike = -np.inf, high: ArrayLike = np.inf) -> Positions:
        """A name is a noun phrase, such as "the demand for 'lime'"."""
        return self._rows.add(name, low, high)

    def put(self, rows: ArrayLike, variables: ArrayLike, values: ArrayLike) -> None:
        """The three broadcast together. Entries in one place add up."""
        arrays = np.broadcast_arrays(rows, variables, values)
        self._entry_count += arrays[0].size
        limits.MODEL_SIZE.check(self._entry_count, "the linear model")
        if arrays[0].size:
            self._entries.append([each.ravel() for each in arrays])

    def program(self) -> Program:
        """Refuses numbers that HiGHS would take for others."""
        cost, low, high, whole = self._variables.fields()
        rows, variables, values = map(np.concatenate, zip(*self._entries, strict=True))
        shape = self._rows.count, self._variables.count
        matrix = sparse.csc_array((values, (rows.astype(np.int32), variables.astype(np.int32))), shape, float)
        matrix.eliminate_zeros()
        size = np.abs(matrix.data)
        for at in np.flatnonzero(~((size > SMALLEST) & (size < LARGEST)))[:1]:
            variable = self._variables.name(int(np.searchsorted(matrix.indptr, at, "right")) - 1)
            _refuse_size(f"{variable}, in {self._rows.name(matrix.indices[at])}", matrix.data[at])
        row_low, row_high = self._rows.fields()
        for blocks, numbers in (self._variables, (cost, low, -high)), (self._rows, (row_low, -row_high)):
            for each in numbers:
                for at in np.flatnonzero(~(np.abs(each) < INFINITE) & ((each > 0) | (each is cost) | np.isnan(each)))[
                    :1
                ]:
                    _refuse_size(blocks.name(int(at)), abs(each[at]))
        return Program(cost, low, high, matrix, row_low, row_high, whole > 0 if whole.any() else None)

    def solve(self, **options: Any) -> Solver:
        """The solver at an optimum, or at a limit among HiGHS's `options`."""
        solver = Solver(self.program(), **options)
        outcome = solver.solve()
        if outcome in (Outcome.INFEASIBLE, Outcome.UNBOUNDED):
            self.refuse(outcome)
        return solver

    def refuse(self, outcome: Outcome) -> NoReturn:
        """Names what makes the model infeasible or unbounded."""
        program = self.program()
        if outcome is Outcome.UNBOUNDED:
            names = _listed(map(self._variables.name, np.flatnonzero(endless_direction(program)).tolist()))
            raise InputError(f"the model is unbounded, for something comes from nothing by: {names}. Give one a limit")
        rows, bounded = conflict(program)
        names = _listed([*map(self._rows.name, rows), *(f"the limit on {self._variables.name(at)}" for at in bounded)])
        if not names:
            raise InfeasibleError("the demands can be met in fractions, but not in whole numbers")
        raise InfeasibleError(f"{'these clash' if len(rows) + len(bounded) > 1 else 'this cannot be met'}: {names}")


def _listed(names: Iterable[str]) -> str:
    return first_few(list(dict.fromkeys(names)), _MOST_NAMED, "; ")


def _refuse_size(place: str, number: float) -> NoReturn:
    raise InputError(f"{place}: {number:g} is too large or too small for the solver; choose other units")
