"""A classic shop, whose jobs are chains of tasks: the fast path for the makespan."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fastplan._core.frozen import Indexes, Ticks
from fastplan._kernels.shop.tabu.graph import Graph
from fastplan._kernels.shop.tabu.search import TabuSearch
from fastplan._kernels.shop.timing.timeline import Timeline
from fastplan.shop._compiled import CompiledProblem
from fastplan.shop._compiled.solution import Encoding, SearchResult, Solution

_SLICE = 3_000_000  # tasks visited between two looks at the clock: a few milliseconds


@dataclass(frozen=True, eq=False)
class Chains:
    job_first: Indexes
    release: Ticks  # by job
    delivery: Ticks  # by job: the time that must pass after its last task
    available: Ticks  # by machine
    reserved: Ticks  # by machine: the time that must pass after its last task
    mode_first: Indexes
    mode_machine: Indexes
    mode_time: Ticks
    timeline: Timeline | None  # where machines close

    def solution(self, order: Indexes, mode: Indexes) -> Solution:
        """The earliest times for this order and these modes."""
        return Solution(Encoding.of(order, mode), *Graph(self, order, mode).times())

    def improve(
        self, order: Indexes, mode: Indexes, moves: int, bound: float, seed: int, stopped: Callable[[], bool]
    ) -> SearchResult:
        search = TabuSearch(self, order, mode, seed)
        at_once = 1 + _SLICE // len(self.mode_time) // (4 if self.timeline else 1)
        while search.moves < moves and search.best > bound and not stopped():
            search.run(min(at_once, moves - search.moves), int(bound))
        return SearchResult(self.solution(*search.result()), search.best, search.moves)


def chains_of(compiled: CompiledProblem) -> Chains:
    tasks = compiled.tasks
    job_first = compiled.data.jobs.first
    # A task of the past takes no time, so its job may as well be released when the last of them is.
    release = np.maximum.reduceat(tasks.release, job_first[:-1])
    return Chains(
        job_first,
        release,
        np.zeros_like(release),
        tasks.available,
        np.zeros_like(tasks.available),
        tasks.mode_first,
        tasks.mode_machine,
        tasks.mode_time,
        None if tasks.hours.never_close else Timeline(tasks),
    )
