"""What the kernels schedule."""

from dataclasses import dataclass, replace

import numpy as np

from fastplan._core.frozen import Frozen, Indexes, Ticks
from fastplan.shop._model.changeovers import Changeovers
from fastplan.shop._model.downtimes import Downtimes
from fastplan.shop._model.hours import Hours
from fastplan.shop._model.runs import inverted


@dataclass(frozen=True, eq=False)
class Tasks(Frozen):
    """A task is an operation, or the operations of one joint.

    A choice that needs no machine, or no time, has machine -1 and comes first. One of no time is its task's only one.
    """

    release: Ticks
    next_first: Indexes  # cuts next_task by task
    next_task: Indexes  # the tasks that wait for it
    choice_first: Indexes
    choice_machine: Indexes
    choice_time: Ticks
    available: Ticks  # by machine
    hours: Hours
    downtimes: Downtimes
    changeovers: Changeovers

    @property
    def flexible(self) -> bool:
        return len(self.choice_time) > len(self.release)

    @property
    def least_time(self) -> Ticks:
        return np.minimum.reduceat(self.choice_time, self.choice_first[:-1])

    def reversed(self) -> "Tasks":
        """The tasks of a classic shop with each job running backwards, free of releases."""
        first, prior = inverted(self.next_first, self.next_task)
        release, available = np.zeros_like(self.release), np.zeros_like(self.available)
        return replace(self, release=release, next_first=first, next_task=prior, available=available)
