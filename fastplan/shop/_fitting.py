"""Laying the calendars out as far as a plan needs them."""

from collections.abc import Callable, Iterable
from datetime import date, datetime, time
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from fastplan._core.errors import InfeasibleError
from fastplan._kernels.shop.precedence import longest_paths
from fastplan.shop._model import Model
from fastplan.shop._plan import Plan
from fastplan.shop._rules import by_priority

_PATIENCE = 2  # widenings that are tried even if they bring no gain


def fitted(model: Model, make: Callable[[Model], Plan], room: float = 1, until: float = np.inf) -> tuple[Model, Plan]:
    """The plan, and a model whose calendars reach `room` times as far as the plan does.

    What starts after `until`, in the shop's unit, need not fit into a calendar that ends.
    """
    before, widenings = np.inf, 0
    while (plan := make(model)).makespan > (horizon := model.tasks.hours.horizon):
        kept = model.tick.units(plan.start) <= until
        if last_dates(model) and plan.end[kept].max(initial=0) <= horizon:
            return model, plan
        if len(stranded := _stranded(model, plan, kept)):
            # Past the horizon a closed machine looks open, so a wider one may send its tasks to another machine.
            has_choice = (np.diff(model.tasks.choice_first)[stranded] > 1).all()
            if not has_choice or (len(stranded) >= before and widenings >= _PATIENCE):
                raise _no_time_for(model, plan, stranded[0])
            before, widenings = len(stranded), widenings + 1
        model = model.until(max(2 * horizon, 1.25 * plan.makespan))
    return model if plan.makespan * room <= horizon else model.until(plan.makespan * room), plan


def first_that_fits(model: Model, makers: Iterable[Callable[[Model], Plan]]) -> tuple[Model, Plan]:
    """With room for a search, whose plans may end later. Only a calendar that ends can keep a plan from fitting."""
    refusals = []
    for make in chain(makers, [_closing_first]):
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


def _closing_first(model: Model) -> Plan:
    """Dispatches with the end of its machines' calendars as the only due date of a task."""
    tasks, hours = model.tasks, model.tasks.hours
    last_close = np.append(0, hours.closes)[hours.first[1:]] * (np.diff(hours.first) > 0)
    ending = np.isin(model.plant.machines.calendar, list(last_dates(model)))
    closes = np.append(np.where(ending, np.append(last_close, 0)[hours.calendar], hours.horizon), hours.horizon)
    due = np.maximum.reduceat(closes[tasks.choice_machine], tasks.choice_first[:-1])
    _, tail = longest_paths(tasks, model.order, model.least_time, hours.horizon - due)
    return by_priority(model, -(tail + model.least_time).astype(float))


def _stranded(model: Model, plan: Plan, kept: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The kept tasks that are not done when their machine closes for good, by start."""
    ended = [number for number, day in last_dates(model).items() if is_past(model, day)]
    calendar = np.append(model.plant.machines.calendar, -1)[model.tasks.choice_machine[plan.choice]]
    tasks = np.flatnonzero(kept & (plan.end > model.tasks.hours.horizon) & np.isin(calendar, ended))
    return tasks[np.argsort(plan.start[tasks], kind="stable")]


def _no_time_for(model: Model, plan: Plan, task: int) -> InfeasibleError:
    plant, machine = model.plant, model.tasks.choice_machine[plan.choice[task]]
    calendar = plant.calendars[plant.machines.calendar[machine]]
    return InfeasibleError(
        f"{plant.source}: found no time for job {plant.jobs.names[model.job[task]]!r} on machine "
        f"{plant.machines.names[machine]!r}: calendar {calendar.name!r} ends on {max(calendar.dated)}"
    )
