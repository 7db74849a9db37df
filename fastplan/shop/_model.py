"""The shop as the kernels see it: tasks, their order and their choices of machine, in ticks."""

from dataclasses import dataclass, replace

import numpy as np

from fastplan._core.frozen import Floats, Frozen, Indexes, Ticks
from fastplan._kernels.shop.precedence import longest_paths
from fastplan.shop._plant import Plant
from fastplan.shop._ticks import Tick, choose_tick


@dataclass(frozen=True, eq=False)
class Tasks(Frozen):
    """A task that needs no machine, or no time, has one choice, with machine -1."""

    release: Ticks
    next_first: Indexes  # cuts next_task by task
    next_task: Indexes  # the tasks that wait for it
    choice_first: Indexes
    choice_machine: Indexes
    choice_time: Ticks
    available: Ticks  # by machine

    @property
    def flexible(self) -> bool:
        return len(self.choice_time) > len(self.release)

    def reversed(self) -> "Tasks":
        """The same tasks with time running backwards, free of releases."""
        count = len(self.release)
        earlier = np.repeat(np.arange(count, dtype=np.int32), np.diff(self.next_first))
        return replace(
            self,
            release=np.zeros_like(self.release),
            next_first=cuts(np.bincount(self.next_task, minlength=count)),
            next_task=earlier[np.argsort(self.next_task, kind="stable")],
            available=np.zeros_like(self.available),
        )


@dataclass(frozen=True, eq=False)
class Model(Frozen):
    tick: Tick
    tasks: Tasks
    job_first: Indexes  # cuts the tasks by job
    job: Indexes  # by task
    least_time: Ticks  # by task, on its fastest machine
    head: Ticks  # by task: its start if no machine were ever busy
    tail: Ticks  # by task: the time that would then still follow its end
    named_machine: Indexes  # by choice: the machine that the schedule shows, also where the task takes no time on it
    due: Floats  # by job, in ticks; inf for none
    weight: Floats


def compile_model(plant: Plant) -> Model:
    jobs, operations = plant.jobs, plant.operations
    moments = np.concatenate([jobs.release, plant.machines.available])
    with np.errstate(over="ignore"):
        span = float(np.maximum.reduceat(operations.choice_time, operations.first[:-1]).sum() + moments.max())
    tick = choose_tick(np.concatenate([operations.choice_time, moments]), span, 3600, plant.source)

    first, machine, time = _without_dominated(operations.first, operations.choice_machine, operations.choice_time)
    has_next = np.ones(len(operations.job), bool)
    has_next[jobs.first[1:] - 1] = False
    tasks = Tasks(
        release=tick.count(jobs.release)[operations.job],
        next_first=cuts(has_next),
        next_task=np.flatnonzero(has_next).astype(np.int32) + 1,
        choice_first=first,
        choice_machine=np.where(time > 0, machine, np.int32(-1)),
        choice_time=tick.count(time),
        available=tick.count(plant.machines.available),
    )
    least_time = np.minimum.reduceat(tasks.choice_time, first[:-1])
    head, tail = longest_paths(tasks, np.arange(len(least_time), dtype=np.int32), least_time)
    due = jobs.due * tick.parts / tick.size
    return Model(tick, tasks, jobs.first, operations.job, least_time, head, tail, machine, due, jobs.weight)


def cuts(lengths: np.typing.ArrayLike) -> Indexes:
    """The `first` array of runs with these lengths."""
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)


def _without_dominated(first: Indexes, machine: Indexes, time: Floats) -> tuple[Indexes, Indexes, Floats]:
    """A choice that takes no time waits for nothing, so an operation that has one needs no other."""
    instant = np.flatnonzero(time == 0)
    if len(instant) == 0:
        return first, machine, time
    owner = np.repeat(np.arange(len(first) - 1), np.diff(first))
    owners, earliest = np.unique(owner[instant], return_index=True)
    keep = ~np.isin(owner, owners)
    keep[instant[earliest]] = True
    return cuts(np.bincount(owner[keep])), machine[keep], time[keep]
