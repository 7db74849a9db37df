"""The kernels behind tapping schedules."""

import math
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np
from fastplan._kernels.furnace.taps import Planner

from benchmarks.case import Case
from benchmarks.furnace.made_up import melting_shop
from benchmarks.reference.furnace import sampling, search
from fastplan.furnace._aim import aim_of
from fastplan.furnace._search import every_row
from fastplan.furnace._shop import shop_of

_SEED = 1
_SCHEDULE = 3000.0, 0.9999  # the first temperature, and the cooling


def _made(furnaces: int, layers: int, work: int, full: bool) -> SimpleNamespace:
    shop = shop_of(*melting_shop(furnaces if full else 5), layers=layers)
    return SimpleNamespace(
        shop=shop,
        aim=aim_of("squared_deviation", shop.furnaces, shop.grades),
        lists=(shop.free_at.tolist(), shop.durations.tolist()),
        rows=[[0] * layers for _ in shop.free_at],
        work=work if full else 300,
    )


def _planner(made: Any) -> Planner:
    return Planner(made.shop, made.aim, 1, -math.inf, _SEED)


def _sampled(made: Any) -> tuple[float, int]:
    planner = _planner(made)
    planner.sample(0, made.work)
    return planner.shortlist()[0][1:]


def _enumerated(made: Any) -> float:
    planner = _planner(made)
    planner.enumerate(*every_row(made.shop, math.inf), 0, 4 ** len(made.rows))
    return planner.shortlist()[0][1]


def _annealed(made: Any) -> float:
    planner = _planner(made)
    planner.start(made.rows)
    planner.anneal(*_SCHEDULE, 0, made.work)
    return planner.shortlist()[0][1]


def _sampled_plainly(made: Any) -> tuple[float, int]:
    return sampling.best_sample(*made.lists, made.shop.depth, made.work, _SEED)


_CLOSE = partial(np.testing.assert_allclose, rtol=1e-12)

CASES = [
    Case(
        "furnace.sample",
        "20,000 schedules of 12 furnaces with 6 heats each",
        partial(_made, 12, 6, 20_000),
        _sampled,
        _sampled_plainly,
        assert_same=_CLOSE,
        rounds=1,
    ),
    Case(
        "furnace.sample, one layer",
        "100,000 schedules of 11 furnaces with a heat each",
        partial(_made, 11, 1, 100_000),
        _sampled,
        _sampled_plainly,
        assert_same=_CLOSE,
        rounds=1,
    ),
    Case(
        "furnace.enumerate",
        "all 262,144 schedules of 9 furnaces and 4 grades",
        partial(_made, 9, 1, 0),
        _enumerated,
        lambda made: search.least_cost(*made.lists),
        assert_same=_CLOSE,
    ),
    Case(
        "furnace.anneal",
        "30,000 moves on 12 furnaces with 6 heats each",
        partial(_made, 12, 6, 30_000),
        _annealed,
        lambda made: search.anneal(*made.lists, made.rows, *_SCHEDULE, made.work, _SEED),
        assert_same=_CLOSE,
        rounds=1,
    ),
]
