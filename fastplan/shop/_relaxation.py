"""The shop with its time cut into periods and its machines into pools, whose capacity can then have a price."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastplan._core.frozen import Floats, Indexes, Ticks
from fastplan._kernels.shop.prices import JOB, USE
from fastplan._kernels.shop.timeline import Timeline
from fastplan.shop._model import Model
from fastplan.shop._model.runs import cuts, members, owners
from fastplan.shop._objective import Goals

_CELLS = 4_000_000  # pairs of a choice and a period: pricing all jobs then takes some milliseconds
LEAST_PERIODS, _MOST_PERIODS = 64, 256


@dataclass(frozen=True, eq=False)
class Relaxation:
    """A small shop that never closes has a period for each tick, a pool for each machine, and any prices.

    In all others a pool is a group, and a step pays for all its work in the last period that it may reach. That is
    never too much, because there the prices may only fall. Changeovers take nothing.
    """

    jobs: NDArray[Any]
    step_first: Indexes  # cuts the steps by job
    least_delay: Indexes  # by step
    use_first: Indexes  # cuts the uses by step
    uses: NDArray[Any]
    period: int
    grace: int
    capacity: Floats  # by pool and period
    prices_fall: bool

    @property
    def periods(self) -> int:
        return int(self.capacity.shape[1])


def relax(goals: Goals, until: int) -> Relaxation:
    """Capacity is free from `until` on."""
    model, tasks = goals.model, goals.model.tasks
    operations, job_first = model.plant.operations, model.plant.jobs.first
    by_tick = tasks.hours.never_close and until * (len(tasks.choice_time) + len(tasks.available)) <= _CELLS
    machines = len(tasks.available)
    pool = np.arange(machines + 1, dtype=np.int32) if by_tick else pools(model)
    speed = np.append(np.ones(machines) if by_tick else _speeds(model), 0)
    periods = until if by_tick else int(np.clip(_CELLS // len(model.task), LEAST_PERIODS, _MOST_PERIODS))
    period = -(-until // periods)

    # A step's base is the end of its job's work so far, moved back so that the job's earliest end is a whole delay.
    time, earliest = model.least_time[model.task], Timeline(tasks).earliest_ends(tasks, model.order)[1][model.task]
    done = np.cumsum(time)
    base = done - (done - time)[job_first[:-1]][operations.job]
    base += ((earliest - base)[job_first[1:] - 1] % period)[operations.job] - (period > 1) * period
    least_delay = np.minimum((earliest - base) // period, periods).astype(np.int32)

    use_first, choice = members(tasks.choice_first, model.task)
    step, machine = owners(use_first), tasks.choice_machine[choice]
    uses = np.empty(len(choice), USE)
    uses["pool"] = pool[machine]
    is_owner = (model.job[model.task] == operations.job)[step]  # a joint is paid for once
    if by_tick:
        uses["rate"] = speed[machine] * is_owner
        uses["begin"], uses["end"] = np.clip([base[step] - tasks.choice_time[choice], base[step]], 0, periods)
    else:
        uses["rate"] = speed[machine] * is_owner * tasks.choice_time[choice]
        uses["begin"] = np.clip((base[step] + period - 2) // period, 0, periods)
        uses["end"] = uses["begin"] + 1
        # Of a step's choices in one pool, only the least work matters.
        ranked = np.lexsort((uses["rate"], uses["pool"], step))
        ranked = ranked[(np.diff(step[ranked], prepend=-1) != 0) | (np.diff(uses["pool"][ranked], prepend=-1) != 0)]
        uses, use_first = uses[ranked], cuts(np.bincount(step[ranked]))

    jobs, factors = np.empty(len(goals.due), JOB), goals.factors
    jobs["base"], jobs["earliest"], jobs["due"] = base[job_first[1:] - 1], earliest[job_first[1:] - 1], goals.due
    for name, factor in ("slope", factors.flow_time), ("tardiness", factors.tardiness), ("penalty", factors.late_jobs):
        jobs[name] = factor * goals.weight
    capacity = _capacity(model, pool, speed, np.arange(periods + 1) * period)
    return Relaxation(jobs, job_first, least_delay, use_first, uses, period, goals.grace, capacity, not by_tick)


def pools(model: Model) -> Indexes:
    """By machine, and last for none: the number of its group, where a machine without one is its own."""
    machines = model.plant.machines
    numbers: dict[str, int] = {}
    pool = [
        numbers.setdefault(group or name, len(numbers))
        for group, name in zip(machines.group, machines.names, strict=True)
    ]
    return np.array([*pool, len(numbers)], np.int32)


def _speeds(model: Model) -> Floats:
    """By machine, as the tasks that it shares with others show it. A bound would hold with any."""
    tasks = model.tasks
    at, count = tasks.choice_machine + 1, len(tasks.available) + 1
    least = np.bincount(at, model.least_time[owners(tasks.choice_first)], count)
    return np.asarray(least / np.maximum(np.bincount(at, tasks.choice_time, count), 1))[1:]


def _capacity(model: Model, pool: Indexes, speed: Floats, edges: Ticks) -> Floats:
    machines = len(model.tasks.available)
    machine = np.repeat(np.arange(machines, dtype=np.int32), len(edges))
    worked = Timeline(model.tasks).worked(machine, np.maximum(edges, model.tasks.available[:, None]).ravel())
    capacity = np.zeros((pool[-1] + 1, len(edges) - 1))
    np.add.at(capacity, pool[:-1], np.diff(worked.reshape(machines, len(edges))) * speed[:-1, None])
    return capacity
