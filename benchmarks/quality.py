"""The quality of searches at a fixed amount of work. It is the same on any machine, and less is better."""

from collections.abc import Callable
from statistics import geometric_mean

import numpy as np

from benchmarks.shop.made_up import factory, flexible_shop, job_shop, on_shifts, with_due_dates, works
from fastplan import furnace, shop

_SEEDS = range(6)  # enough that a change of the random streams alone seldom passes for a loss


def _solved(problem: shop.Shop, iterations: int, objective: str | None = None) -> float:
    return shop.solve(problem, objective=objective, iterations=iterations, rng=1).objective


def _over_the_bound(seed: int) -> float:
    """In percent."""
    schedule = shop.solve(with_due_dates(job_shop(20, 5, seed=seed)), objective="tardiness", iterations=20_000, rng=1)
    return 100 * schedule.objective / schedule.lower_bound


def _tapped(seed: int) -> float:
    random = np.random.default_rng(seed)
    free_at, durations = random.uniform(0, 400, 12), random.uniform(400, 520, 4)
    return furnace.schedule_taps(free_at, durations, layers=3, samples=100_000, rng=1).score


# Each with the share by which it may grow.
SEARCHES: dict[str, tuple[Callable[[int], float], float]] = {
    "job shop": (lambda seed: _solved(job_shop(20, 15, seed=seed), 100_000), 0.005),
    "flexible shop": (lambda seed: _solved(flexible_shop(20, 10, 10, 3, seed), 50_000), 0.01),
    "weighted tardiness": (
        lambda seed: _solved(with_due_dates(job_shop(20, 10, seed=seed)), 50_000, "tardiness"),
        0.05,
    ),
    "factory": (lambda seed: _solved(factory(30, 6, 3, seed), 30_000), 0.05),
    "two calendars": (lambda seed: _solved(on_shifts(job_shop(20, 15, seed=seed), earlier=60), 50_000), 0.005),
    "works": (lambda seed: _solved(works(300, 9, 0.9, seed), 100_000), 0.05),
    "works, dispatched": (lambda seed: _solved(works(1000, 20, 0.9, seed), 30_000), 0.05),
    "tardiness, objective ÷ bound": (_over_the_bound, 0.05),
    "furnace": (_tapped, 0.1),
}


def scores() -> dict[str, float]:
    return {name: round(geometric_mean(map(score, _SEEDS)), 2) for name, (score, _) in SEARCHES.items()}
