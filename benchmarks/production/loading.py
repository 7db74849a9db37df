"""Machine loading, whole calls with their regimes, against HiGHS alone on the same linear program."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import highspy
import numpy as np

from benchmarks.tables import Row, duration, least_seconds
from fastplan._core.linear import Program, Solver
from fastplan._core.workers import Pool
from fastplan.production import load_machines
from fastplan.production._loading_program import _OPTIONS, LoadingProgram
from fastplan.production._workshop import read_workshop

SIZE, IDLE, SHARES = 200, [10, 60, 140], [0.5, 0.3, 0.2]
ROUNDS = 10


def against_highs() -> Iterator[Row]:
    for density in 1.0, 0.2:
        yield _measured(density)


def _measured(density: float) -> Row:
    rng = np.random.default_rng(0)
    rates = rng.uniform(1, 10, (SIZE, SIZE)) * (rng.random((SIZE, SIZE)) < density)
    plan = rng.uniform(100, 1000, SIZE)
    loading = LoadingProgram(read_workshop(rates, plan, IDLE, SHARES))
    load = partial(load_machines, rates, plan, idle=IDLE, shares=SHARES)
    np.testing.assert_allclose(load().duration, _highs(loading.program) * loading.unit, 1e-6)
    contenders = (lambda: load().regimes), partial(_highs, loading.program, **_OPTIONS)
    ours, alike = _in_turns(contenders)
    default = least_seconds(lambda: _highs(loading.program), 2)
    return {
        "200 machines × 200 parts × 3 shifts": f"{density:.0%} of the rates above 0",
        "load_machines": duration(ours),
        "HiGHS, same options": duration(alike),
        "ratio": f"{ours / alike:.2f}",
        "HiGHS, its defaults": duration(default),
        "ratio to that": f"{ours / default:.2f}",
    }


def _in_turns(contenders: Sequence[Callable[[], object]]) -> list[float]:
    """The least time of each. They take turns at going first, so that a change in the machine's load falls on all."""
    least, order = [math.inf] * len(contenders), list(range(len(contenders)))
    for _ in range(ROUNDS):
        for at in order:
            least[at] = min(least[at], least_seconds(contenders[at], 1))
        order.reverse()
    return least


def _highs(program: Program, **options: object) -> float:
    """Only passes the finished matrix, and runs: on a new thread, as `load_machines` does."""
    highs = Solver(program, **options)._highs
    with Pool(1) as pool:
        pool.start(highs.run).result()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return float(highs.getInfo().objective_function_value)
