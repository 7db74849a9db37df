"""First plans of a classic shop. On ten thousand tasks and more, they decide the result."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fastplan._kernels.shop.dispatch import Dispatcher
from fastplan._kernels.shop.projection import Projections
from fastplan.shop._model import Model
from fastplan.shop._plan import Plan, sorted_by
from fastplan.shop._rules import run
from fastplan.shop._search.chains import Chains

Stopped = Callable[[], bool]

_PROJECTION_ROUNDS = 25  # between two looks at the plan
_PROJECTION_LOOKS = 60


def quick_plan(model: Model) -> Plan:
    """One dispatch, by a task's share of its job's remaining work: the best single rule we know for the makespan."""
    priority = model.least_time / (model.least_time + model.tail + 1)
    plan = run(Dispatcher(model.tasks, priority))
    assert plan is not None
    return plan


def back_and_forth(
    model: Model, chains: Chains, haste: float, passes: int, bound: float, stopped: Stopped
) -> Plan | None:
    """Dispatches forwards and backwards in turn. What starts late in one direction is urgent in the other.

    `haste` is how strongly short tasks are preferred.
    """
    directions = [model.tasks, model.tasks.reversed()]
    urgency = [model.tail.astype(float), model.head.astype(float)]
    best = None
    for turn in range(passes):
        side = turn % 2
        if side == 1 and best is not None and chains.timeline:
            directions[1] = replace(directions[1], hours=model.tasks.hours.mirrored(best.makespan))
        plan = run(Dispatcher(directions[side], haste * model.least_time - urgency[side]), stopped)
        if plan is None:
            break
        urgency[1 - side] = (urgency[1 - side] + plan.start) / 2
        if side == 1:
            plan = chains.plan(plan.order[::-1].copy(), plan.choice)
        if best is None or plan.makespan < best.makespan:
            best = plan
        if best.makespan <= bound or stopped():
            break
    return best


def by_projection(model: Model, chains: Chains, rival: Plan, bound: float, stopped: Stopped) -> Plan:
    """Aims straight at the bound, on the rival's machines, and gives up unless that soon beats the rival."""
    time = model.least_time
    share_done = (model.head + time / 2) / np.maximum(model.head + time + model.tail, 1)
    projections = Projections(chains, rival.choice, share_done * bound, bound)
    tasks = np.arange(len(time), dtype=np.int32)
    at_once = 1 if len(time) > 50_000 else 5
    best, misses = rival, 0
    for _ in range(_PROJECTION_LOOKS):
        for _ in range(_PROJECTION_ROUNDS // at_once):
            if stopped():
                return best
            projections.run(at_once)
        plan = chains.plan(sorted_by(projections.midpoints(), tasks), rival.choice)
        best, misses = (plan, 0) if plan.makespan < best.makespan else (best, misses + 1)
        if best.makespan <= bound or misses == (2 if best is rival else 12):
            break
    return best
