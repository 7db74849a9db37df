"""From a plan in ticks to the user's Schedule."""

import numpy as np

from fastplan._core.frozen import Floats
from fastplan._kernels.shop.replay import Replay
from fastplan.shop._model import Model
from fastplan.shop._objective import Goals
from fastplan.shop._plan import Plan
from fastplan.shop._schedule import Schedule


def to_schedule(goals: Goals, plan: Plan, bound: float, seed: int | None = None) -> Schedule:
    model = goals.model
    plant, past, units = model.plant, model.past, model.tick.units
    changeover, downtime_start = _changeovers_and_downtimes(model, plan)
    machine, start, end = model.named_machine[plan.choice], units(plan.start), units(plan.end)
    if len(model.job) < len(model.task):
        machine = machine[model.task]
        changeover, start, end = (column[model.task] for column in (changeover, start, end))
    if past is not None:
        for column, old in (machine, past.machine), (changeover, past.changeover), (start, past.start), (end, past.end):
            column[past.fixed] = old[past.fixed]

    objective = goals.objective(end[plant.jobs.first[1:] - 1])
    proven = goals.cost(plan.end) <= bound
    return Schedule(
        job=plant.operations.job,
        operation=plant.operations.position,
        machine=machine,
        step=plant.operations.step,
        changeover=changeover,
        start=start,
        end=end,
        makespan=float(end.max()),
        objective=objective,
        lower_bound=objective if proven else min(goals.in_units(bound), objective),
        status="optimal" if proven else "feasible",
        seed=seed,
        iterations=0,
        job_names=plant.jobs.names,
        machine_names=plant.machines.names,
        downtime_start=downtime_start,
        now=None if past is None else past.now,
        _clock=plant.clock,
    )


def _changeovers_and_downtimes(model: Model, plan: Plan) -> tuple[Floats, Floats]:
    """Each downtime goes as near to its stated start as the tasks around it allow."""
    changeovers, downtimes, units = model.tasks.changeovers, model.tasks.downtimes, model.tick.units
    placed = downtimes.wanted.copy()
    if model.is_plain:
        return np.zeros(len(plan.end)), placed
    *_, row, room = Replay(model.tasks, *plan.decisions).times()
    free = model.unheld.tasks.downtimes
    movable = np.isin(downtimes.row, free.row[free.earliest < free.latest])
    low, high = units(np.clip(room[movable], downtimes.earliest[movable, None], downtimes.latest[movable, None])).T
    placed[downtimes.row[movable]] = np.clip(placed[downtimes.row[movable]], low, high)
    return units(changeovers.stated[np.where(row, row + changeovers.column[plan.choice], 0)]), placed
