"""The priority rules, as the numbers that the dispatch kernel sorts its queues by."""

from collections.abc import Callable

import numpy as np

from fastplan._core.frozen import Floats, Ticks
from fastplan._kernels.shop.dispatch import Dispatcher
from fastplan.shop._model import Model, Tasks
from fastplan.shop._plan import Plan

RULES = ("slack", "weight", "edd", "spt", "mwkr", "fifo", "atc")

_ATC_LOOK_AHEAD = 2.0  # in mean task times (Vepsalainen and Morton 1987)
_SLICE = 40_000  # events between two looks at the clock


def dispatcher_for(model: Model, rule: str) -> Dispatcher:
    if rule == "fifo":
        return Dispatcher(model.tasks)
    priority, urgent_at, patience = priorities(model, rule)
    return Dispatcher(model.tasks, priority, urgent_at, patience)


def priorities(model: Model, rule: str) -> tuple[Floats, Ticks | None, float]:
    """Each task's priority, least first. For atc also when its slack runs out, and the time worth 1 of priority."""
    time = model.least_time
    work_left = time + model.tail
    # A job without a due date comes after all that have one.
    dated = np.isfinite(model.due)
    due = np.where(dated, model.due, model.due[dated].max(initial=0) + work_left.max())[model.job]
    slack = due - work_left
    weight = model.weight[model.job]
    match rule:
        case "slack":
            return slack, None, 0
        case "edd":
            return due, None, 0
        case "spt":
            return time.astype(float), None, 0
        case "mwkr":
            return -work_left.astype(float), None, 0
        case "weight":
            rank = np.empty(len(time))
            rank[np.lexsort((slack, -weight))] = np.arange(len(time))
            return rank, None, 0
        case _:
            cost_rate = np.maximum(weight, 1e-300) / np.maximum(time, 1)
            urgent_at = np.clip(slack, 0, 2.0**62).astype(np.int64)
            return -np.log(cost_rate), urgent_at, _ATC_LOOK_AHEAD * max(time.mean(), 1)


def run(tasks: Tasks, dispatcher: Dispatcher, stopped: Callable[[], bool] = lambda: False) -> Plan | None:
    """The dispatcher's plan, costed by its makespan, or None if it was stopped first."""
    while not dispatcher.run(_SLICE):
        if stopped():
            return None
    order, choice, start = dispatcher.result()
    end = start + tasks.choice_time[choice]
    return Plan(order, choice, start, end, int(end.max()))
