"""From a plan in ticks to the user's Schedule."""

import numpy as np

from fastplan.shop._plan import Plan
from fastplan.shop._schedule import Schedule
from fastplan.shop._shop import Shop


def to_schedule(shop: Shop, plan: Plan, bound: float, seed: int | None = None, iterations: int = 0) -> Schedule:
    operations, model = shop._plant.operations, shop._model
    end = model.tick.units(plan.end)
    return Schedule(
        job=operations.job,
        operation=operations.position,
        machine=model.named_machine[plan.choice],
        step=operations.step,
        changeover=np.zeros(len(end)),
        start=model.tick.units(plan.start),
        end=end,
        makespan=float(end.max()),
        objective=float(model.tick.units(plan.cost)),
        lower_bound=float(model.tick.units(bound)),
        status="optimal" if plan.cost <= bound else "feasible",
        seed=seed,
        iterations=iterations,
        job_names=shop.job_names,
        machine_names=shop.machine_names,
        downtime_start=np.empty(0),
    )
