"""One pass of priority scheduling."""

import time
from dataclasses import replace
from datetime import date

import numpy as np

from fastplan._core.options import amount, instance_of, one_of
from fastplan.shop._bounds import lower_bound
from fastplan.shop._closing import Misfit
from fastplan.shop._fitting import fitted
from fastplan.shop._objective import Goals, weights_of
from fastplan.shop._rules import RULES, by_rule
from fastplan.shop._schedule import Schedule
from fastplan.shop._shop import Shop
from fastplan.shop._tables import moment
from fastplan.shop._to_schedule import to_schedule


def dispatch(shop: Shop, rule: str = "slack", *, horizon: float | str | date | None = None) -> Schedule:
    """Schedule in one pass: whichever machine is free first takes its most urgent waiting operation.

    This is the double priority of Mironosetsky (1965). An operation with a choice passes up a machine if it would
    end sooner by waiting for another. Takes O(n log n) for n pairs of an operation and a machine.

    `rule` says what is most urgent: the least `slack` (due date less remaining work), the greatest `weight` and then
    the least slack, the earliest due date (`edd`), the shortest time (`spt`), the most work remaining (`mwkr`), the
    longest wait (`fifo`), or the greatest apparent tardiness cost (`atc`).

    With `horizon`, operations that would start after it are left out, and `unfinished` names their jobs.

    >>> dispatch(Shop.from_arrays([[0, 1], [1, 0]], [[3, 2], [4, 1]])).makespan
    6.0
    """
    began = time.monotonic()
    instance_of("shop", shop, Shop)
    one_of("rule", rule, RULES)
    until = None if horizon is None else moment(horizon, shop._plant.clock, "horizon")
    if until is not None:
        amount("horizon", until)
    try:
        model, plan = fitted(shop._model, lambda model: by_rule(model, rule), until=np.inf if until is None else until)
    except Misfit as misfit:
        raise misfit.error(f"rule {rule!r} found no schedule that fits, and unlike solve tries no other") from None
    goals = Goals.of(model, weights_of(None))
    schedule = to_schedule(goals, plan, lower_bound(goals))
    schedule = schedule if until is None else _cut(shop, schedule, until)
    seconds = time.monotonic() - began
    return replace(schedule, seconds=seconds, history=np.array([[seconds, schedule.objective]]))


def _cut(shop: Shop, schedule: Schedule, horizon: float) -> Schedule:
    """The objective is then that of what is left: its last end, and each job's tardiness so far."""
    kept = schedule.start <= horizon
    if kept.all():
        return replace(schedule, horizon=horizon)
    makespan = float(schedule.end[kept].max(initial=0))
    jobs, end = shop._plant.jobs, np.zeros(len(shop.job_names))
    np.maximum.at(end, schedule.job[kept], schedule.end[kept])
    tardiness = float((jobs.weight * np.maximum(end - jobs.due, 0))[end > 0].sum())
    return replace(
        schedule,
        job=schedule.job[kept],
        operation=schedule.operation[kept],
        machine=schedule.machine[kept],
        step=schedule.step[kept],
        changeover=schedule.changeover[kept],
        start=schedule.start[kept],
        end=schedule.end[kept],
        makespan=makespan,
        objective=makespan + tardiness,
        lower_bound=0.0,
        status="feasible",
        unfinished=tuple(schedule.job_names[job] for job in np.unique(schedule.job[~kept])),
        horizon=horizon,
    )
