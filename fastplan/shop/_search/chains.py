"""A classic shop, whose jobs are chains of tasks: the fast path for the makespan."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fastplan._core.frozen import Indexes, Ticks
from fastplan._kernels.shop.graph import Graph
from fastplan._kernels.shop.tabu import TabuSearch
from fastplan._kernels.shop.timeline import Timeline
from fastplan.shop._model import Model
from fastplan.shop._plan import Decisions, Found, Plan

_SLICE = 3_000_000  # tasks visited between two looks at the clock: a few milliseconds


@dataclass(frozen=True, eq=False)
class Chains:
    job_first: Indexes
    release: Ticks  # by job
    delivery: Ticks  # by job: the time that must pass after its last task
    available: Ticks  # by machine
    reserved: Ticks  # by machine: the time that must pass after its last task
    choice_first: Indexes
    choice_machine: Indexes
    choice_time: Ticks
    timeline: Timeline | None  # where machines close

    def plan(self, order: Indexes, choice: Indexes) -> Plan:
        """The earliest times for this order and these choices."""
        return Plan(Decisions.of(order, choice), *Graph(self, order, choice).times())

    def improve(
        self, order: Indexes, choice: Indexes, moves: int, bound: float, seed: int, stopped: Callable[[], bool]
    ) -> Found:
        search = TabuSearch(self, order, choice, seed)
        at_once = 1 + _SLICE // len(self.choice_time) // (4 if self.timeline else 1)
        while search.moves < moves and search.best > bound and not stopped():
            search.run(min(at_once, moves - search.moves), int(bound))
        return Found(self.plan(*search.result()), search.best, search.moves)


def chains_of(model: Model) -> Chains:
    tasks = model.tasks
    job_first = model.plant.jobs.first
    # A task of the past takes no time, so its job may as well be released when the last of them is.
    release = np.maximum.reduceat(tasks.release, job_first[:-1])
    return Chains(
        job_first,
        release,
        np.zeros_like(release),
        tasks.available,
        np.zeros_like(tasks.available),
        tasks.choice_first,
        tasks.choice_machine,
        tasks.choice_time,
        None if tasks.hours.never_close else Timeline(tasks),
    )
