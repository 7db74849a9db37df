"""The level plan and the flow line, on made-up data. Beside a peer, the kernel is the whole call."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from fastplan._kernels.production import level, line

from benchmarks.case import Case
from benchmarks.production.peers import least_overload, least_stock_value
from benchmarks.reference.production import level as plain_level
from benchmarks.reference.production import line as plain_line
from benchmarks.tables import Row, duration, in_fresh_process, least_seconds, peak_memory
from fastplan import production
from fastplan._core.frozen import Floats
from fastplan._core.named import Items
from fastplan.production._level import entries
from fastplan.production._line import Levels


def programme(products: int, periods: int, seed: int = 0) -> tuple[Floats, ...]:
    random = np.random.default_rng(seed)
    labour = random.uniform(1, 10, products)
    cost_shares = random.uniform(0.5, 1.5, periods)
    each = random.integers(1, 100, products), labour, labour * random.uniform(2, 4, products)
    return *each, np.full(periods, 1 / periods), cost_shares / cost_shares.sum()


def flow_line(operations: int, seed: int = 0) -> tuple[Any, ...]:
    random = np.random.default_rng(seed)
    return random.uniform(0.2, 4.6, operations), random.uniform(1, 10, operations - 1), 100, 480


def to_spread(problem: tuple[Floats, ...]) -> tuple[Floats, ...]:
    """What the façade gives the kernel."""
    weights, seen = np.array(problem[1:3]) * problem[0], []

    def spy(*arguments: Floats) -> Any:
        seen.extend(arguments)
        return level.spread(*arguments)

    entries(weights / weights.sum(axis=1, keepdims=True), np.array(problem[3:]), Items("period", ()), spy)
    return tuple(seen)


def to_levels(times: Floats, values: Floats, batch: float, period: float) -> tuple[Any, ...]:
    return Levels.of(batch * times, batch * values, period)[:-1]


def growth() -> Iterator[Row]:
    for products in 10_000, 100_000, 1_000_000:
        yield {"products": f"{products:,}"} | in_fresh_process(planned, products)


def planned(products: int) -> Row:
    seconds = least_seconds(partial(production.level_plan, *programme(products, 52)))
    return {"time": duration(seconds), "peak memory": peak_memory()}


def _same_entries(one: Any, other: Any) -> None:
    np.testing.assert_allclose(one, other, atol=1e-12)


_assert_close = partial(np.testing.assert_allclose, rtol=1e-6, atol=1e-7)

CASES = [
    Case(
        "production.level_plan",
        "1,000 products × 12 periods",
        lambda full: programme(1000, 12) if full else programme(30, 4),
        lambda problem: production.level_plan(*problem).overload,
        None,
        {"HiGHS": lambda problem: least_overload(*problem)},
        partial(np.testing.assert_allclose, atol=1e-5),  # at full size HiGHS stops 2e-6 above the optimum
        rounds=1,
    ),
    Case(
        "production.spread",
        "the sweep of 100,000 products × 52 periods",
        lambda full: to_spread(programme(100_000, 52) if full else programme(30, 4)),
        lambda arguments: level.spread(*arguments),
        lambda arguments: plain_level.spread(*arguments),
        assert_same=_same_entries,
    ),
    Case(
        "production.schedule_line",
        "200 operations",
        lambda full: flow_line(200 if full else 10),
        lambda problem: production.schedule_line(*problem).stock_value,
        None,
        {"HiGHS": lambda problem: least_stock_value(*problem)},
        _assert_close,
    ),
    Case(
        "production.levels",
        "the pass over 20,000 operations",
        lambda full: to_levels(*flow_line(20_000 if full else 30)),
        lambda arguments: line.cheapest_levels(*arguments),
        lambda arguments: plain_line.cheapest_levels(*arguments),
    ),
]
