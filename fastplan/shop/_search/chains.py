"""A plain shop, whose jobs are chains of tasks and whose machines never close: the fast path for the makespan."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fastplan._core.frozen import Indexes, Ticks
from fastplan._kernels.shop.graph import Graph
from fastplan._kernels.shop.tabu import TabuSearch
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

    def plan(self, order: Indexes, choice: Indexes) -> Plan:
        """The earliest times for this order and these choices."""
        start = Graph(self, order, choice).starts()
        return Plan(Decisions.of(order, choice), start, start + self.choice_time[choice])

    def improve(
        self, order: Indexes, choice: Indexes, moves: int, bound: float, seed: int, stopped: Callable[[], bool]
    ) -> Found:
        search = TabuSearch(self, order, choice, seed)
        at_once = 1 + _SLICE // len(self.choice_time)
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
    )
