"""Machine loading with idle machines (Shevchenko 1966)."""

import math
from typing import Any

import numpy as np

from fastplan._core.errors import InfeasibleError
from fastplan._core.options import amount, instance_of
from fastplan.production._machine_load import MachineLoad
from fastplan.production._workshop import read_workshop
from fastplan.production._wrap_around import Layout, wrap_around

_LEEWAY = 1e-7  # of a duration, so that one copied with eight digits still counts as met


def load_machines(rates: Any, plan: Any, *, idle: Any = 0, shares: Any = None) -> MachineLoad:
    """The shortest time for a plan when at least `idle` machines stand idle at every moment, and its regimes.

    `rates` is pieces per unit of time, with a row a machine and a column a part: an array, a DataFrame or a dict of
    dicts. `plan` is pieces by part. `idle` is a number, or one a shift. `shares` are the shifts' shares of the time,
    equal by default. Solves one linear program of about machines × (parts + shifts) variables.

    >>> rates = [[4, 2, 0], [3, 3, 1], [0, 2, 5], [1, 0, 4]]
    >>> round(load_machines(rates, [120, 90, 150], idle=[0, 2], shares=[0.5, 0.5]).duration, 6)
    31.034483
    """
    from fastplan.production._loading_program import LoadingProgram

    shop = read_workshop(rates, plan, idle, shares)
    if shop.plan.any():
        duration, times, busy = LoadingProgram(shop).shortest()
        layout = wrap_around(times, busy, duration * shop.shares)
    else:
        duration, times = 0.0, np.zeros(shop.rates.shape)
        layout = Layout(np.empty(0, np.int32), np.empty(0), np.empty(0), np.empty((0, len(times)), np.int32))
    machines, parts, shifts = shop.machines.names, shop.parts.names, shop.shifts.names
    return MachineLoad(duration, times, duration * shop.shares, machines, parts, shifts, shop.rates, *layout)


def fewest_workers(
    rates: Any, plan: Any, duration: float, *, shares: Any = None, idle: Any = 0, keep_idle_time: bool = False
) -> int:
    """The fewest workers, one to a running machine, who make the plan within `duration`.

    With several shifts it is the fewest in the last one, while each shift keeps its `idle`. With `keep_idle_time`,
    only loads with the greatest total idle time count. The other arguments are those of `load_machines`.

    >>> fewest_workers([[4, 2, 0], [3, 3, 1], [0, 2, 5], [1, 0, 4]], [120, 90, 150], 30)
    3
    """
    from fastplan.production._loading_program import LoadingProgram

    shop, duration = read_workshop(rates, plan, idle, shares), amount("duration", duration)
    instance_of("keep_idle_time", keep_idle_time, bool)
    if not shop.plan.any():
        return 0
    program, allowed = LoadingProgram(shop), duration * (1 + _LEEWAY)
    shortest = program.shortest().duration
    if shortest > allowed:
        crew = "a worker at every machine" if shop.workers.min() == len(shop.rates) else "these idle machines"
        raise InfeasibleError(f"duration: the plan takes {shortest:.9g} with {crew}, but only {duration:.9g} is given")
    mean = program.least_last_crew(allowed, keep_idle_time)
    return min(max(math.ceil(mean * (1 - 1e-9)), 0 if shop.shares[:-1].any() else 1), int(shop.workers[-1]))
