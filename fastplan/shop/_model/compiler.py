"""From a Plant to its Model."""

import numpy as np

from fastplan._core.frozen import Floats, Indexes
from fastplan._kernels.shop.precedence import order_by
from fastplan.shop._model import downtimes, hours
from fastplan.shop._model.changeovers import tabulate
from fastplan.shop._model.joints import Choices, merge_joints
from fastplan.shop._model.model import NO_DUE, Model
from fastplan.shop._model.runs import cuts, owners
from fastplan.shop._model.tasks import Tasks
from fastplan.shop._model.ticks import Tick, choose_tick
from fastplan.shop._plant import Plant


def compile_model(plant: Plant, moments: Floats | None = None, stretch: float | None = None) -> Model:
    """`moments` are further times that the tick must keep exact.

    With `stretch`, the tick is as short as it can be, and leaves room for durations to grow by that factor.
    """
    jobs = plant.jobs
    tick = _tick(plant, np.empty(0) if moments is None else moments, stretch)
    task, choices, blends = merge_joints(plant)
    choices, count = _tidied(choices), len(choices.first) - 1
    machine = np.where(choices.time > 0, choices.machine, np.int32(-1))

    release = np.zeros(count, np.int64)
    np.maximum.at(release, task[jobs.first[:-1]], tick.count(jobs.release))
    job = np.full(count, len(jobs.names), np.int32)
    np.minimum.at(job, task, plant.operations.job)
    tasks = Tasks(
        release,
        *_links(plant, task, count),
        choice_first=choices.first,
        choice_machine=machine,
        choice_time=tick.count(choices.time),
        available=np.maximum(tick.count(plant.machines.available), 0),
        hours=hours.lay_out(plant, tick, _likely_end(plant) if plant.calendars else 0),
        downtimes=downtimes.in_ticks(plant, tick, *downtimes.windows(plant)),
        changeovers=tabulate(plant, tick, machine, choices.family, blends),
    )
    is_in_order = count == len(task) and len(jobs.after_job) == 0
    order = task if is_in_order else order_by(tasks, np.arange(count, dtype=float))
    assert len(order) == count, "a plant has no loops"
    dated = np.isfinite(jobs.due)
    due = np.where(dated, tick.count(np.where(dated, jobs.due, 0)), NO_DUE)
    return Model(plant, tick, tasks, task, job, order, choices.machine, due)


def _tick(plant: Plant, moments: Floats, stretch: float | None) -> Tick:
    jobs, operations, stated = plant.jobs, plant.operations, plant.downtimes
    changeovers = np.array([time for table in plant.changeovers for time in table.values()])
    with np.errstate(over="ignore"):
        moments = np.concatenate(
            [
                moments,
                jobs.release,
                jobs.due[np.isfinite(jobs.due)],
                plant.machines.available,
                *downtimes.windows(plant),
            ]
        )
        work = np.maximum.reduceat(operations.choice_time, operations.first[:-1]).sum() * (stretch or 1)
        span = np.abs(moments).max() + work + stated.duration.sum() + changeovers.max(initial=0) * len(operations.job)
    times = np.concatenate([operations.choice_time, moments, stated.duration, changeovers, hours.edges(plant)])
    tick = choose_tick(times, float(span), plant.clock.seconds_in_unit, plant.source)
    return tick if stretch is None else tick.finest(max(float(span), _likely_end(plant)))


def _likely_end(plant: Plant) -> float:
    """A first guess, in the shop's unit. The schedulers lay the calendars out further where they must."""
    operations, jobs = plant.operations, plant.jobs
    owner = owners(operations.first)
    elapsed = (
        operations.choice_time * hours.slowness(plant)[operations.choice_machine] / np.diff(operations.first)[owner]
    )
    busiest = np.bincount(operations.choice_machine + 1, elapsed)[1:].max(initial=0)
    longest = np.bincount(operations.job[owner], elapsed).max()
    fortnight = 14 * 86_400 / plant.clock.seconds_in_unit
    return float(max(jobs.release.max(), 0) + 1.5 * max(busiest, longest) + fortnight)


def _links(plant: Plant, task: Indexes, count: int) -> tuple[Indexes, Indexes]:
    jobs = plant.jobs
    within = np.flatnonzero(np.diff(plant.operations.job) == 0)
    leader = task[np.append(within, jobs.first[jobs.after_job + 1] - 1)]
    follower = task[np.append(within + 1, jobs.first[owners(jobs.after_first)])]
    return cuts(np.bincount(leader, minlength=count)), follower[np.argsort(leader, kind="stable")]


def _tidied(choices: Choices) -> Choices:
    """A choice that takes no time waits for nothing, so its task needs no other. One without a machine comes first."""
    instant = choices.time == 0
    if not (instant.any() or (choices.machine < 0).any()):
        return choices
    owner = owners(choices.first)
    ranked = np.lexsort((choices.machine >= 0, ~instant, owner))
    is_first = np.zeros(len(owner), bool)
    is_first[choices.first[:-1]] = True
    return choices.only(ranked[is_first | ~instant[ranked[choices.first[:-1]]][owner]])
