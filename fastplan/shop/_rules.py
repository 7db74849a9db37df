"""The priority rules, as the numbers that the dispatch kernel sorts its queues by."""

from collections.abc import Callable

import numpy as np

from fastplan._core.frozen import Floats, Ticks
from fastplan._kernels.shop.dispatch import Dispatcher
from fastplan._kernels.shop.lookahead import LookaheadDispatcher
from fastplan._kernels.shop.precedence import longest_paths
from fastplan.shop._model import Model
from fastplan.shop._model.hours import slowness
from fastplan.shop._model.model import NO_DUE
from fastplan.shop._plan import Decisions, Plan

RULES = ("slack", "weight", "edd", "spt", "mwkr", "fifo", "atc")

_ATC_LOOK_AHEAD = 2.0  # in mean task times (Vepsalainen and Morton 1987)
_SLICE = 40_000  # events between two looks at the clock


def by_rule(model: Model, rule: str) -> Plan:
    return by_priority(model, *priorities(model, rule))


def by_priority(model: Model, priority: Floats | None, urgent_at: Ticks | None = None, patience: float = 0) -> Plan:
    plan = run(Dispatcher(model.tasks, priority, urgent_at, patience))
    assert plan is not None
    return plan


def priorities(model: Model, rule: str) -> tuple[Floats | None, Ticks | None, float]:
    """Each task's priority, least first. For atc also when its slack runs out, and the time worth 1 of priority."""
    time = model.least_time
    match rule:
        case "fifo":
            return None, None, 0
        case "spt":
            return time.astype(float), None, 0
        case "mwkr":
            return -(time + model.tail).astype(float), None, 0
        case "edd":
            return by_task(model, model.due, np.minimum).astype(float), None, 0
        case "slack":
            return latest_starts(model).astype(float), None, 0
        case "weight":
            rank = np.empty(len(time))
            weight = by_task(model, model.plant.jobs.weight, np.maximum)
            rank[np.lexsort((latest_starts(model), -weight))] = np.arange(len(time))
            return rank, None, 0
        case _:
            cost_rate = np.maximum(by_task(model, model.plant.jobs.weight, np.maximum), 1e-200) / np.maximum(time, 1)
            return -np.log(cost_rate), latest_starts(model), _ATC_LOOK_AHEAD * max(cycle_times(model).mean(), 1)


def latest_starts(model: Model, due: Ticks | None = None) -> Ticks:
    """By task: the due date less the remaining cycle, also of the jobs that wait for it.

    A job without a due date comes after all that have one.
    """
    due, time = model.due if due is None else due, cycle_times(model)
    delivery = np.zeros_like(time)
    tail = model.tail if time is model.least_time else longest_paths(model.tasks, model.order, time, delivery)[1]
    dated = due < NO_DUE
    last = due[dated].max(initial=0) + (time + tail).max()
    if dated.any():
        np.maximum.at(delivery, model.job_last[dated], last - due[dated])
        tail = longest_paths(model.tasks, model.order, time, delivery)[1]
    return np.asarray(last - tail - time)


def cycle_times(model: Model) -> Ticks:
    """By task: its least time, drawn out by the share of the week that its machine is closed."""
    tasks = model.tasks
    if not model.plant.calendars:
        return model.least_time
    elapsed = np.minimum.reduceat(
        tasks.choice_time * slowness(model.plant)[tasks.choice_machine], tasks.choice_first[:-1]
    )
    return np.asarray(elapsed * min(1, 2**61 / max(elapsed.sum(), 1)), np.int64)


def by_task(model: Model, of_jobs: np.typing.NDArray[np.number], combine: np.ufunc) -> Floats:
    values = np.asarray(of_jobs[model.job])
    if len(model.job) < len(model.task):
        combine.at(values, model.task, of_jobs[model.plant.operations.job])
    return values


def run(dispatcher: Dispatcher | LookaheadDispatcher, stopped: Callable[[], bool] = lambda: False) -> Plan | None:
    """The dispatcher's plan, or None if it was stopped first."""
    while not dispatcher.run(_SLICE):
        if stopped():
            return None
    order, choice, start, end = dispatcher.result()
    return Plan(Decisions.of(order, choice), start, end)
