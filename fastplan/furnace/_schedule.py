"""The solver's front: it checks the options, runs a method, and lays the plans out in time."""

import math
import time
from dataclasses import replace
from typing import Any

import numpy as np

from fastplan._core import limits
from fastplan._core.errors import InfeasibleError, InputError
from fastplan._core.options import amount, one_of, whole_number
from fastplan._core.seeds import Rng, seed_of
from fastplan._core.workers import Pool, worker_count
from fastplan.furnace._aim import aim_of
from fastplan.furnace._names import times
from fastplan.furnace._result import TapSchedule
from fastplan.furnace._rules import RULES
from fastplan.furnace._run import Found, Run, sample
from fastplan.furnace._search import follow, search
from fastplan.furnace._shop import shop_of


def schedule_taps(
    free_at: Any,
    durations: Any,
    *,
    orders: Any = None,
    layers: int | None = None,
    horizon: float | None = None,
    last_tap: Any = None,
    barred: Any = None,
    transfer: Any = None,
    targets: Any = None,
    criterion: str = "squared_deviation",
    method: str = "search",
    samples: int | None = None,
    time_limit: float | None = None,
    rng: Rng = None,
    workers: int | None = None,
    positions: Any = None,
    neighbour_gap: float | None = None,
    grade_weights: Any = None,
    target_grades: Any = None,
    grade_penalty: float | None = None,
    threshold: float | None = None,
    expected_gaps: Any = None,
    good_enough: float | None = None,
    keep: int = 1,
    furnace_names: Any = None,
    grade_names: Any = None,
) -> TapSchedule:
    """Gives each heat a grade, so that the furnaces tap evenly (Rozin and Voronov 1965; Mironosetsky 1965).

    `durations` and `transfer` go by grade, or by furnace and grade; dicts and pandas objects bring their names.
    A furnace takes `layers` heats (1 by default) or every heat that starts before `horizon`, back to back.
    `orders` caps the heats of each grade, and `barred[furnace, grade]` forbids a pair.

    `criterion` measures the gaps between taps, or between arrivals if there is a `transfer`. `neighbour_gap` asks for
    that much more between furnaces whose `positions` are within 1. `grade_weights` measures each grade apart.
    `targets` and `target_grades` measure the distance to wanted times and grades instead.

    `method` is search, sample, placement, least_squares or smoothing. The first two end after `samples` schedules or
    `time_limit` seconds (with neither, about a second), or at a `good_enough` score. With `keep` above 1, the next
    best schedules are in the result's `alternatives`.
    """
    deadline = math.inf if time_limit is None else time.monotonic() + amount("time_limit", time_limit)
    one_of("method", method, ["search", "sample", *RULES])
    samples = None if samples is None else whole_number("samples", samples, least=1)
    keep = whole_number("keep", keep, least=1)
    limits.KEPT_SCHEDULES.check(keep, "keep")
    seed, workers = seed_of(rng), worker_count(workers)
    shop = shop_of(
        free_at,
        durations,
        orders=orders,
        layers=layers,
        horizon=horizon,
        barred=barred,
        transfer=transfer,
        furnace_names=furnace_names,
        grade_names=grade_names,
    )
    aim = aim_of(
        criterion,
        shop.furnaces,
        shop.grades,
        last_tap=last_tap,
        positions=positions,
        neighbour_gap=neighbour_gap,
        grade_weights=grade_weights,
        threshold=threshold,
        expected_gaps=expected_gaps,
        targets=targets,
        target_grades=target_grades,
        grade_penalty=grade_penalty,
    )
    if horizon is None and aim.wanted not in (-1, shop.heats):
        raise InputError(f"targets: expected one for each heat ({shop.heats:,}), got {aim.wanted:,}")
    if good_enough is not None:
        enough = aim.signed(float(times("good_enough", good_enough, 0)))
    else:
        enough = 0.0 if method == "search" and keep == 1 and criterion != "min_gap" else -math.inf

    with Pool(workers) as pool:
        run = Run(shop, aim, keep, enough, seed, samples, deadline, workers, pool)
        if method == "search":
            search(run)
        elif method == "sample":
            sample(run)
        else:
            follow(run, RULES[method])
    best, *others = (_laid_out(run, found) for found in run.best if found.faults == run.best[0].faults)
    if aim.wanted not in (-1, len(best.tap)):
        raise InfeasibleError(
            f"targets: there are {aim.wanted:,}, but the nearest plan up to the horizon has {len(best.tap):,} heats"
        )
    is_perfect = best.score == 0 and criterion != "min_gap" and run.best[0].faults == 0
    return replace(best, status="optimal" if run.is_proven or is_perfect else "feasible", alternatives=tuple(others))


def _laid_out(run: Run, found: Found) -> TapSchedule:
    shop, last = run.shop, run.aim.last
    furnace = np.repeat(np.arange(len(found.rows), dtype=np.int32), [len(row) for row in found.rows])
    grade = np.array([each for row in found.rows for each in row], np.int32)
    clocks = [np.cumsum([shop.free_at[at], *shop.durations[at, list(row)]]) for at, row in enumerate(found.rows)]
    start, tap = np.concatenate([each[:-1] for each in clocks]), np.concatenate([each[1:] for each in clocks])
    order = np.argsort(tap, kind="stable")
    return TapSchedule(
        furnace=furnace[order],
        grade=grade[order],
        start=start[order],
        tap=tap[order],
        arrival=(tap + shop.transfer[furnace, grade])[order],
        score=run.aim.signed(found.cost),
        criterion=run.aim.criterion,
        status="feasible",
        seed=run.seed,
        samples=run.tried,
        last_tap=None if last is None else float(last.max()),
        furnace_names=tuple(shop.furnaces.names),
        grade_names=tuple(shop.grades.names),
    )
