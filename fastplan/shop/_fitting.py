"""Laying the calendars out as far as a plan needs them."""

from collections.abc import Callable, Iterable
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from fastplan._kernels.shop.precedence import longest_paths
from fastplan.shop._closing import Misfit, closed_for_good, last_dates
from fastplan.shop._model import Model
from fastplan.shop._plan import Plan
from fastplan.shop._rules import by_priority

_PATIENCE = 2  # widenings that are tried even if they bring no gain


def fitted(model: Model, make: Callable[[Model], Plan], room: float = 1, until: float = np.inf) -> tuple[Model, Plan]:
    """The plan, and a model whose calendars reach `room` times as far as the plan does.

    What starts after `until`, in the shop's unit, need not fit into a calendar that ends. If other work
    doesn't, this raises `Misfit`.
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
                raise Misfit(model, plan, stranded[0])
            before, widenings = len(stranded), widenings + 1
        model = model.until(max(2 * horizon, 1.25 * plan.makespan))
    return model if plan.makespan * room <= horizon else model.until(plan.makespan * room), plan


def first_that_fits(model: Model, makers: Iterable[Callable[[Model], Plan]]) -> tuple[Model, Plan]:
    """With room for a search, whose plans may end later. Only a calendar that ends can keep a plan from fitting."""
    misfits = []
    for make in chain(makers, [_closing_first]):
        try:
            return fitted(model, make, room=1.5)
        except Misfit as misfit:
            misfits.append(misfit)
    raise min(misfits, key=lambda misfit: misfit.plan.makespan - misfit.model.tasks.hours.horizon)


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
    is_closed = closed_for_good(model)[model.tasks.choice_machine[plan.choice]]
    tasks = np.flatnonzero(kept & (plan.end > model.tasks.hours.horizon) & is_closed)
    return tasks[np.argsort(plan.start[tasks], kind="stable")]
