"""A compiled shop: its tasks, and what ties them back to its jobs and operations."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fastplan._core.frozen import Floats, Frozen, Indexes, Ticks
from fastplan._kernels.shop.precedence import longest_paths
from fastplan.shop._model.downtimes import Downtimes
from fastplan.shop._model.hours import lay_out
from fastplan.shop._model.tasks import Tasks
from fastplan.shop._model.ticks import Tick
from fastplan.shop._plant import Plant

NO_DUE = 2**62


@dataclass(frozen=True, eq=False)
class Past(Frozen):
    """The operations that had started when a shop was replanned. Their tasks are mere moments: their ends."""

    now: float
    fixed: NDArray[np.bool_]  # by operation, like the rest
    machine: Indexes
    changeover: Floats
    start: Floats
    end: Floats


@dataclass(frozen=True, eq=False)
class Model(Frozen):
    plant: Plant
    tick: Tick
    tasks: Tasks
    task: Indexes  # by operation
    job: Indexes  # by task: that of its first operation
    order: Indexes  # the tasks, each after all that it waits for
    named_machine: Indexes  # by choice: the machine that the schedule shows, also where the task takes no time on it
    due: Ticks  # by job, or NO_DUE
    past: Past | None = None
    free_downtimes: Downtimes | None = None  # where `tasks` holds some in the places that a user's schedule has

    @cached_property
    def job_last(self) -> Indexes:
        return self.task[self.plant.jobs.first[1:] - 1]

    @cached_property
    def least_time(self) -> Ticks:
        return self.tasks.least_time

    @property
    def head(self) -> Ticks:
        """By task: its start if no machine were ever busy or closed."""
        return self._paths[0]

    @property
    def tail(self) -> Ticks:
        """By task: the time that would then still follow its end."""
        return self._paths[1]

    @cached_property
    def _paths(self) -> tuple[Ticks, Ticks]:
        return longest_paths(self.tasks, self.order, self.least_time, np.zeros_like(self.least_time))

    @cached_property
    def is_classic(self) -> bool:
        """Jobs are separate chains, only calendars stop a machine, and a task needs one either always or never."""
        plant, tasks = self.plant, self.tasks
        optional = (tasks.choice_machine[tasks.choice_first[:-1]] < 0) & (np.diff(tasks.choice_first) > 1)
        stops = len(tasks.downtimes.row) or tasks.changeovers.time.any()
        return not (stops or len(plant.jobs.after_job) or len(self.job) < len(self.task) or optional.any())

    @property
    def is_plain(self) -> bool:
        return self.is_classic and self.tasks.hours.never_close

    @property
    def unheld(self) -> "Model":
        """With every downtime as free as the shop allows. Bounds must hold for this one."""
        if self.free_downtimes is None:
            return self
        return replace(self, tasks=replace(self.tasks, downtimes=self.free_downtimes), free_downtimes=None)

    def until(self, ticks: float) -> "Model":
        """The same, with its calendars laid out that far."""
        hours = lay_out(self.plant, self.tick, ticks / self.tick.per_unit)
        return replace(self, tasks=replace(self.tasks, hours=hours))
