"""Calendars that end, and the work that they have no room for."""

from collections.abc import Iterator
from datetime import date, datetime, time

import numpy as np
from numpy.typing import NDArray

from fastplan._core.errors import InfeasibleError
from fastplan._core.wording import plain
from fastplan._kernels.shop.timeline import Timeline
from fastplan.shop._model import Model
from fastplan.shop._plan import Plan

_MOST_SETS = 64  # of machines, whose work is set against their hours


class Misfit(Exception):
    """A plan that needs a machine after its calendar has ended. Another plan may fit."""

    def __init__(self, model: Model, plan: Plan, task: int) -> None:
        self.model, self.plan, self._task = model, plan, task

    def proof(self) -> InfeasibleError | None:
        """That no plan fits, if there is a simple one."""
        for clash in _clashes(self.model):
            return InfeasibleError(f"{self.model.plant.source}: infeasible: {clash}")
        return None

    def error(self, failure: str) -> InfeasibleError:
        """`failure` says what found nothing, in case there is no proof."""
        left_over = _no_time_for(self.model, self._task, self.model.tasks.choice_machine[self.plan.choice[self._task]])
        message = f"{self.model.plant.source}: {failure}, though one may exist. That left {left_over}"
        return self.proof() or InfeasibleError(message, proven=False)


def last_dates(model: Model) -> dict[int, date]:
    """Of the calendars that have dates alone."""
    return {number: max(each.dated) for number, each in enumerate(model.plant.calendars) if not any(each.weekly)}


def is_past(model: Model, day: date) -> bool:
    """Whether the model's horizon lies after every shift that starts on that day."""
    clock = model.plant.clock
    horizon = float(model.tick.units(model.tasks.hours.horizon)) * clock.seconds_in_unit
    return horizon >= clock.seconds(datetime.combine(day, time())) + 3 * 86_400


def closed_for_good(model: Model) -> NDArray[np.bool_]:
    """By machine, and last for none: whether it never opens after the model's horizon."""
    ended = [number for number, day in last_dates(model).items() if is_past(model, day)]
    return np.isin(np.append(model.plant.machines.calendar, -1), ended)


def _clashes(model: Model) -> Iterator[str]:
    """A task that can't fit even if it is alone, or machines with fewer hours than the work that only they can do."""
    tasks, horizon, is_closed = model.tasks, model.tasks.hours.horizon, closed_for_good(model)
    timeline, first = Timeline(model.unheld.tasks), tasks.choice_first[:-1]
    ready, end = timeline.earliest_ends(tasks, model.order)
    confined = np.logical_and.reduceat(is_closed[tasks.choice_machine], first)
    for task in model.order[(confined & (end > horizon))[model.order]]:
        yield f"there is {_no_time_for(model, task, tasks.choice_machine[first[task]])}"

    lists = np.split(tasks.choice_machine, first[1:])
    sets = dict.fromkeys(frozenset(lists[task].tolist()) for task in np.flatnonzero(confined))
    for machines in [*list(sets)[:_MOST_SETS], frozenset(np.flatnonzero(is_closed).tolist())]:
        machine = np.array(sorted(machines), np.int32)
        held = np.logical_and.reduceat(np.isin(tasks.choice_machine, machine), first)
        since = np.minimum(np.maximum(tasks.available[machine], ready[held].min(initial=horizon)), horizon)
        hours = int((timeline.worked(machine, np.full(len(machine), horizon)) - timeline.worked(machine, since)).sum())
        if (work := int(model.least_time[held].sum())) > hours:
            names = ", ".join(repr(model.plant.machines.names[each]) for each in machine[:5]) + ", ..." * (
                len(machine) > 5
            )
            need, has = (plain(float(model.tick.units(ticks))) for ticks in (work, hours))
            unit, ending = model.plant.clock.unit, _end_of(model, machine[0])
            yield f"the steps on {names} take {need} {unit}, but {has} are open: {ending}"


def _no_time_for(model: Model, task: int, machine: int) -> str:
    job, name = model.plant.jobs.names[model.job[task]], model.plant.machines.names[machine]
    return f"no time for job {job!r} on machine {name!r}: {_end_of(model, machine)}"


def _end_of(model: Model, machine: int) -> str:
    calendar = model.plant.calendars[model.plant.machines.calendar[machine]]
    return f"calendar {calendar.name!r} ends on {max(calendar.dated)}"
