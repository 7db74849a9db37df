"""A classic shop on a clock that stands still while all its machines are closed.

The makespan on that clock rises with the true one, so the same solutions are best. If the machines share their hours,
the shop becomes a plain one.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from fastplan._core.frozen import Ticks
from fastplan.shop._compiled import CompiledProblem
from fastplan.shop._compiled.hours import Hours
from fastplan.shop._problem.runs import cuts
from fastplan.shop._problem.shifts import merged


class OpenTime:
    def __init__(self, compiled: CompiledProblem) -> None:
        tasks, hours = compiled.tasks, compiled.tasks.hours
        self.compiled, self.skips = compiled, False
        if hours.never_close or (np.append(hours.calendar, -1)[tasks.mode_machine[tasks.mode_time > 0]] < 0).any():
            return
        self._opens, self._closes = merged(np.append(hours.opens, hours.horizon), np.append(hours.closes, 2**62))
        self._before = np.append(0, np.cumsum(self._closes - self._opens)[:-1])
        release, available = self._worked(tasks.release), self._worked(tasks.available)
        tasks = replace(tasks, release=release, available=available, hours=self._hours(hours))
        self.compiled, self.skips = replace(compiled, tasks=tasks), True

    def moment(self, worked: int) -> int:
        """The first at which this clock shows that time."""
        at = max(int(np.searchsorted(self._before, worked)) - 1, 0)
        return int(self._opens[at] + worked - self._before[at]) if worked else 0

    def _worked(self, moments: Ticks) -> Ticks:
        at = np.maximum(np.searchsorted(self._opens, moments) - 1, 0)
        return np.asarray(self._before[at] + np.clip(moments, self._opens[at], self._closes[at]) - self._opens[at])

    def _hours(self, hours: Hours) -> Hours:
        opens, closes, horizon = self._worked(hours.opens), self._worked(hours.closes), int(self._before[-1])
        horizon += hours.horizon - int(self._opens[-1])
        has_breaks = np.array([(closes - opens)[low:high].sum() < horizon for low, high in pairwise(hours.first)])
        calendar = np.where(has_breaks[hours.calendar], hours.calendar, np.int32(-1))
        return Hours(calendar, cuts(np.diff(hours.first)), opens, closes, horizon)
