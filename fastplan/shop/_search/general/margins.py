"""How late each task of a solution may be, and what its time is worth."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastplan._core.frozen import Floats, Indexes, Ticks
from fastplan._kernels.shop.general import margins
from fastplan._kernels.shop.timing.timeline import Timeline
from fastplan.shop._compiled.objective import Objective
from fastplan.shop._compiled.solution import Solution
from fastplan.shop._problem.runs import owners


class Margins:
    """A task that keeps its latest start and end makes no term of the objective worse.

    Each task is in a `part`, which rises along jobs and machines. No task may delay another part at all, so that
    workers can change the parts side by side.
    """

    state: NDArray[Any]  # by task, like the rest: of its machine after it
    release: Ticks  # its own, or the end of its job predecessors in other parts
    latest_start: Ticks
    latest_end: Ticks
    job_rate: Floats  # what it costs, for each tick, if its job predecessors end later
    machine_rate: Floats  # and if its machine predecessor does
    own_rate: Floats  # what it costs its own job, for each tick, if that ends later

    def __init__(
        self, objective: Objective, timeline: Timeline, solution: Solution, order: Indexes, part: Indexes
    ) -> None:
        tasks, job_end = objective.compiled.tasks, solution.end[objective.job_last]
        ready, self.state, before = margins.forward(tasks, timeline, order, *solution.encoding[1:])
        deadline, rates = np.full(len(order), objective.horizon), _job_rates(objective, job_end)
        np.minimum.at(deadline, objective.job_last, _job_deadlines(objective, job_end))

        source, target = owners(tasks.next_first), tasks.next_task
        crosses = part[source] != part[target]
        last_in_part = np.append(source[crosses], before[(before >= 0) & (part[before] != part)])
        deadline[last_in_part], self.release = solution.end[last_in_part], tasks.release.copy()
        link, source = np.flatnonzero(crosses).astype(np.int32), source[crosses]
        np.maximum.at(self.release, target[link], timeline.ready(link, solution.mode[source], solution.end[source]))

        rate = np.bincount(objective.job_last, rates, len(order)).astype(float)
        self.latest_start, self.latest_end, self.job_rate, by_end = margins.backward(
            tasks, timeline, order, solution.mode, ready, self.state, before, deadline, rate, objective.typical
        )
        self.machine_rate, self.own_rate = by_end - self.job_rate, rates[objective.compiled.job]


def _job_rates(objective: Objective, end: Ticks) -> Floats:
    """What each job would gain for each tick that it ended sooner, blurred so that near misses count too."""
    factors, typical, lateness = objective.factors, objective.typical, end - objective.due
    is_late = np.clip(1 + (lateness - 1) / typical, 0, 1)
    nearness = objective.nearly / (objective.nearly + np.abs(lateness)) ** 2
    rates = objective.weight * (factors.flow_time + is_late * (factors.tardiness + factors.late_jobs * nearness))
    for factor, value in (factors.makespan, end), (factors.max_lateness, lateness):
        share = np.maximum(1 + (value - value.max()) / (5 * typical), 0) ** 2
        rates += factor * share / share.sum()
    return np.asarray(rates)


def _job_deadlines(objective: Objective, end: Ticks) -> Ticks:
    factors, due, counts = objective.factors, objective.due, objective.weight > 0
    limits = (
        (factors.makespan > 0, end.max()),
        (factors.max_lateness > 0, due + (end - due).max()),
        (counts & (factors.tardiness > 0), np.maximum(due, end)),
        (counts & (factors.late_jobs > 0) & (end <= due + objective.grace), due + objective.grace),
        (counts & (factors.flow_time > 0), end),
    )
    deadline = np.full(len(end), objective.horizon)
    for applies, limit in limits:
        deadline = np.where(applies, np.minimum(deadline, limit), deadline)
    return deadline
