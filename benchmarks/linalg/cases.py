"""The kernels behind the Monte Carlo inverse."""

from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
from fastplan._kernels.linalg import walks

from benchmarks.case import Case
from benchmarks.linalg.made_up import system
from benchmarks.reference.linalg import walks as plain
from fastplan.linalg._chain import alias_cells, chain_of

_TARGET = np.zeros(1, np.int32), np.ones(1)


def _made(size: int, full: bool) -> SimpleNamespace:
    """Each contender gets its own form of the input: arrays, or lists."""
    chain = chain_of(system(size if full else 60, signed=True))
    return SimpleNamespace(
        chain=chain,
        rows=[each.tolist() for each in chain.rows],
        columns=[each.tolist() for each in chain.columns],
        cells=list(zip(chain.cells["cut"].tolist(), *chain.cells["move"].T.tolist(), strict=True)),
        starts=np.ones(100_000 if full else 300, np.int32),
    )


def _same_cells(*tables: Any) -> None:
    rows = (each if isinstance(each, list) else np.column_stack([each["cut"], each["move"]]) for each in tables)
    np.testing.assert_array_equal(*rows)


def _pushed(made: Any) -> Any:
    residuals = walks.Residuals(*_TARGET)
    while not residuals.push(*made.chain.columns, 1e-6, 2**40):
        pass
    return residuals.contents()[2]


def _tallied(made: Any) -> Any:
    chain, totals = made.chain, np.zeros((len(made.chain.left), 4))
    walks.tally(chain.rows.first, chain.cells, made.starts, np.ones(len(made.starts)), 1, totals)
    return totals[:, :2].T


CASES = [
    Case(
        "linalg.walk",
        "100,000 walks of 5 steps on average, 10,000 rows",
        partial(_made, 10_000),
        lambda made: walks.scores(made.chain.rows.first, made.chain.cells, walks.Residuals(*_TARGET), made.starts, 1),
        lambda made: plain.scores(made.rows[0], made.cells, {0: 1.0}, made.starts.tolist(), 1),
        assert_same=np.testing.assert_array_equal,
        rounds=1,
    ),
    Case(
        "linalg.tally",
        "100,000 walks counted towards a whole row, 10,000 rows",
        partial(_made, 10_000),
        _tallied,
        lambda made: plain.tally(made.rows[0], made.cells, made.starts.tolist(), 1),
        assert_same=np.testing.assert_array_equal,
        rounds=1,
    ),
    Case(
        "linalg.push",
        "one column down to residuals of 1e-6, 50,000 rows",
        partial(_made, 50_000),
        _pushed,
        lambda made: list(plain.push(made.columns[0], made.columns[1], made.columns[2], 0, 1e-6).values()),
        assert_same=np.testing.assert_array_equal,
    ),
    Case(
        "linalg.alias",
        "alias tables for 50,000 rows of 10 entries",
        partial(_made, 50_000),
        lambda made: alias_cells(made.chain.rows),
        lambda made: plain.alias_cells(*made.rows),
        assert_same=_same_cells,
    ),
]
