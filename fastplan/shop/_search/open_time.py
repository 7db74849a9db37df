"""A classic shop on a clock that stands still while all its machines are closed.

The makespan on that clock rises with the true one, so the same plans are best. If the machines share their hours, the
shop becomes a plain one.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from fastplan._core.frozen import Ticks
from fastplan.shop._model import Model
from fastplan.shop._model.hours import Hours
from fastplan.shop._model.runs import cuts


class OpenTime:
    def __init__(self, model: Model) -> None:
        tasks, hours = model.tasks, model.tasks.hours
        self.model, self.skips = model, False
        if hours.never_close or (np.append(hours.calendar, -1)[tasks.choice_machine[tasks.choice_time > 0]] < 0).any():
            return
        # With openings and closings sorted apart, all is closed where k stretches have closed before the next opens.
        opens, closes = np.sort(np.append(hours.opens, hours.horizon)), np.sort(np.append(hours.closes, 2**62))
        is_hole = opens[1:] > closes[:-1]
        self._opens, self._closes = opens[np.append(True, is_hole)], closes[np.append(is_hole, True)]
        self._before = np.append(0, np.cumsum(self._closes - self._opens)[:-1])
        release, available = self._worked(tasks.release), self._worked(tasks.available)
        tasks = replace(tasks, release=release, available=available, hours=self._hours(hours))
        self.model, self.skips = replace(model, tasks=tasks), True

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
