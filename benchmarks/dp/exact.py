"""Cutting, capacity and smoothing, on made-up data."""

from functools import partial
from typing import Any

import numpy as np

from benchmarks.case import Case
from benchmarks.reference.dp import exact as plain
from fastplan import dp
from fastplan.dp._cover import Cover

_PRICES = {"shortage": 5.0, "surplus": 2.0, "change": 1.0, "switch": 40.0}
_CLOSE = partial(np.testing.assert_allclose, rtol=1e-9)


def _bar(full: bool) -> Any:
    rng, (length, count) = np.random.default_rng(0), (100_000, 200) if full else (6000, 5)
    sizes = rng.integers(200, 5000, count)
    return length, sizes.tolist(), (sizes * rng.uniform(0.9, 1.1, count)).tolist()


def _plants(full: bool) -> Any:
    """A fixed cost and a cost by volume, give or take 5%."""
    rng = np.random.default_rng(0)
    volumes = rng.integers(100, 2500, 150 if full else 8)
    costs = ((2000 + 5 * volumes) * rng.uniform(0.95, 1.05, len(volumes))).astype(int)
    return volumes.tolist(), costs.tolist(), int(volumes.sum()) // 2


def _plain_capacity(problem: Any) -> float:
    volumes, costs, demand = problem

    def least_costs(demand: int, *arrays: Any) -> Any:
        return np.array(plain.least_costs(demand, *(each.tolist() for each in arrays)))

    cover = Cover(np.arange(len(volumes) + 1), np.array(volumes), np.array(costs, float), least_costs)
    return float(cover.costs[cover.options(0, len(volumes), demand)].sum())


def _highs(problem: Any) -> float:
    from scipy.optimize import Bounds, LinearConstraint, milp

    volumes, costs, demand = problem
    enough = LinearConstraint([volumes], demand, np.inf)
    found = milp(costs, integrality=1, bounds=Bounds(0, 1), constraints=enough, options={"mip_rel_gap": 0})
    return float(np.rint(found.fun or 0))


def _or_tools(problem: Any) -> float:
    """The knapsack holds the plants that are left unbuilt."""
    from ortools.algorithms.python.knapsack_solver import KnapsackSolver, SolverType

    volumes, costs, demand = problem
    solver = KnapsackSolver(SolverType.KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER, "capacity")
    solver.init(costs, [volumes], [sum(volumes) - demand])
    return float(sum(costs) - solver.solve())


def _seasons(full: bool) -> Any:
    periods, levels = (52, 41) if full else (8, 5)
    demand = 20 + 12 * np.sin(np.arange(periods) / 5) + np.random.default_rng(0).uniform(-4, 4, periods)
    return demand.tolist(), np.linspace(0, 40, levels).tolist()


def _plain_smoothing(problem: Any) -> Any:
    demand, levels = problem
    edges, choices = [float(time) for time in range(len(demand) + 1)], [[20.0], *[levels] * len(demand)]
    return plain.cheapest_line(edges, [[(each, 1.0)] for each in demand], edges, choices, _PRICES.values())


CASES = [
    Case(
        "dp.cutting_scale",
        "200 sizes, every length up to 100,000",
        _bar,
        lambda problem: dp.cutting_scale(*problem).scale,
        lambda problem: plain.best_values(*problem),
        assert_same=_CLOSE,
        rounds=1,
    ),
    Case(
        "dp.choose_capacity",
        "150 plants of up to 2,500, a demand of half their volume",
        _plants,
        lambda problem: dp.choose_capacity(*problem).cost,
        _plain_capacity,
        {"HiGHS": _highs, "OR-Tools": _or_tools},
        rounds=1,
    ),
    Case(
        "dp.smooth_production",
        "52 periods, 41 levels",
        _seasons,
        lambda problem: dp.smooth_production(problem[0], levels=problem[1], start=20, **_PRICES).cost,
        _plain_smoothing,
        assert_same=_CLOSE,
        rounds=1,
    ),
]
