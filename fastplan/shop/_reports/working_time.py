"""How much time each machine has."""

import numpy as np

from fastplan._core import limits
from fastplan._core.frozen import Floats
from fastplan.shop._checker.calendars import OpenTime
from fastplan.shop._checker.stops import Stops
from fastplan.shop._plant import Plant

_DAY = 86_400


def open_until(plant: Plant, until: float, place: str) -> OpenTime:
    if (plant.machines.calendar >= 0).any():
        limits.CALENDAR_DAYS.check(until * plant.clock.seconds_in_unit / _DAY, place)
    return OpenTime(plant, np.array([until]))


def working_time(plant: Plant, open_time: OpenTime, stops: Stops, until: float) -> tuple[Floats, Floats]:
    """For each machine, from when it is available: the open time outside downtime, and the open time within."""
    machines = plant.machines
    ready, opened = np.clip(machines.available, 0, until), np.zeros(len(machines.names))
    for calendar in np.unique(machines.calendar).tolist():
        on_it = machines.calendar == calendar
        opened[on_it] = open_time.of_calendar(calendar).between(ready[on_it], until)
    usable = opened.copy()
    for machine in stops.rows:
        usable[machine] = open_time.of_machine(machine).between_outside(ready[machine], until, *stops.on(machine))
    return tidy(usable), tidy(opened - usable)


def tidy(times: Floats) -> Floats:
    """Without the noise that sums of floats leave, so that no idle time reads 1e-13."""
    small = np.abs(times) < 1e6
    return np.where(small, np.round(np.where(small, times, 0), 9), times) + 0.0  # which also turns -0 into 0
