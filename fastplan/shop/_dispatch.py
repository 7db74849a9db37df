"""One pass of priority scheduling."""

from dataclasses import replace

import numpy as np

from fastplan._core.options import amount, instance_of, one_of
from fastplan.shop._bounds import makespan_bound
from fastplan.shop._rules import RULES, dispatcher_for, run
from fastplan.shop._schedule import Schedule
from fastplan.shop._shop import Shop
from fastplan.shop._to_schedule import to_schedule


def dispatch(shop: Shop, rule: str = "slack", *, horizon: float | None = None) -> Schedule:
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
    instance_of("shop", shop, Shop)
    one_of("rule", rule, RULES)
    if horizon is not None:
        horizon = amount("horizon", horizon)
    plan = run(shop._model.tasks, dispatcher_for(shop._model, rule))
    assert plan is not None
    schedule = to_schedule(shop, plan, makespan_bound(shop._model))
    return schedule if horizon is None else _cut(schedule, horizon)


def _cut(schedule: Schedule, horizon: float) -> Schedule:
    kept = schedule.start <= horizon
    if kept.all():
        return replace(schedule, horizon=horizon)
    makespan = float(schedule.end[kept].max(initial=0))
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
        objective=makespan,
        lower_bound=0.0,
        status="feasible",
        unfinished=tuple(schedule.job_names[job] for job in np.unique(schedule.job[~kept])),
        horizon=horizon,
    )
