"""Laying the calendars out as far as a plan needs them."""

from collections.abc import Callable, Iterable
from datetime import date, datetime, time

import numpy as np

from fastplan._core.errors import InfeasibleError
from fastplan.shop._model import Model
from fastplan.shop._plan import Plan


def fitted(model: Model, make: Callable[[Model], Plan], room: float = 1) -> tuple[Model, Plan]:
    """The plan, and a model whose calendars reach `room` times as far as the plan does."""
    while (plan := make(model)).makespan > (horizon := model.tasks.hours.horizon):
        _refuse_if_closed_for_good(model, plan)
        model = model.until(max(2 * horizon, 1.25 * plan.makespan))
    return model if plan.makespan * room <= horizon else model.until(plan.makespan * room), plan


def first_that_fits(model: Model, makers: Iterable[Callable[[Model], Plan]]) -> tuple[Model, Plan]:
    """With room for a search, whose plans may end later. Only a calendar that ends can keep a plan from fitting."""
    refusals = []
    for make in makers:
        try:
            return fitted(model, make, room=1.5)
        except InfeasibleError as refusal:
            refusals.append(refusal)
    raise refusals[0]


def last_dates(model: Model) -> dict[int, date]:
    """Of the calendars that have dates alone."""
    return {number: max(each.dated) for number, each in enumerate(model.plant.calendars) if not any(each.weekly)}


def is_past(model: Model, day: date) -> bool:
    """Whether the model's horizon lies after every shift that starts on that day."""
    clock = model.plant.clock
    horizon = float(model.tick.units(model.tasks.hours.horizon)) * clock.seconds_in_unit
    return horizon >= clock.seconds(datetime.combine(day, time())) + 3 * 86_400


def _refuse_if_closed_for_good(model: Model, plan: Plan) -> None:
    plant, machine = model.plant, model.tasks.choice_machine[plan.choice]
    calendar = np.where(plan.end > model.tasks.hours.horizon, np.append(plant.machines.calendar, -1)[machine], -1)
    for number, day in last_dates(model).items():
        for task in np.flatnonzero(calendar == number)[:1] if is_past(model, day) else ():
            raise InfeasibleError(
                f"{plant.source}: found no time for job {plant.jobs.names[model.job[task]]!r} on machine "
                f"{plant.machines.names[machine[task]]!r}: calendar {plant.calendars[number].name!r} ends on {day}"
            )
