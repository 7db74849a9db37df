"""Tabu search on a large classic shop, one stretch of time after another.

A move costs time in proportion to the shop's size. A window is a small shop of its own, whose releases and deliveries
stand for all before and after it, so a move in it is cheap and its makespan is that of the longest path through it.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from fastplan._core.frozen import Indexes, Ticks
from fastplan._core.seeds import kernel_seed
from fastplan._kernels.shop.tabu.graph import Graph
from fastplan.shop._compiled.solution import SearchResult, Solution, sorted_by
from fastplan.shop._problem.runs import cuts, members
from fastplan.shop._search.tabu.chains import Chains


def sweep(
    chains: Chains,
    solution: Solution,
    size: int,
    moves: int,
    bound: float,
    random: "np.random.Generator",
    stopped: Callable[[], bool],
) -> SearchResult:
    """Shares the moves among windows of about `size` tasks, from first to last. The solution never gets worse."""
    tail = Graph(chains, solution.order, solution.mode).tails()
    if stopped():
        return SearchResult()
    # Midway between the earliest and the latest time, so that a task with float is in the window where it is most free.
    order, mode = sorted_by(solution.end - tail, solution.order), solution.mode.copy()
    job = np.repeat(np.arange(len(chains.release)), np.diff(chains.job_first))
    job_free, machine_free = chains.release.copy(), chains.available.copy()
    tails_from = _machine_tails(chains, chains.mode_machine[mode[order]], tail[order])

    edges = [0, *range(int(random.integers(size // 4, size)), len(order) - size // 4, size), len(order)]
    made = 0
    for low, high in pairwise(edges):
        if stopped():
            break
        tasks = np.sort(order[low:high])
        window, jobs, modes = _window(chains, tasks, job, tail, job_free, machine_free, tails_from(high))
        offset = modes[window.mode_first[:-1]] - window.mode_first[:-1]
        local_order = np.searchsorted(tasks, order[low:high]).astype(np.int32)
        share = moves * high // len(order) - made
        found, _, count = window.improve(local_order, mode[tasks] - offset, share, bound, kernel_seed(random), stopped)
        assert found is not None
        made += count
        order[low:high], mode[tasks] = tasks[found.order], found.mode + offset
        job_free[jobs] = found.end[window.job_first[1:] - 1]
        machine = window.mode_machine[found.mode]
        np.maximum.at(machine_free, machine[machine >= 0], found.end[machine >= 0])
    swept = chains.solution(order, mode)
    return SearchResult(swept, swept.makespan, made)


def _machine_tails(chains: Chains, machine: Indexes, tail: Ticks) -> Callable[[int], Ticks]:
    """Given tasks in order, a function from a place to the tail of each machine's first task at or after it."""
    count, machines = len(machine), np.arange(len(chains.available))
    keys = np.append(np.sort(machine.astype(np.int64) * count + np.arange(count)), len(machines) * count)

    def tails_from(place: int) -> Ticks:
        found, found_place = np.divmod(keys[np.searchsorted(keys, machines * count + place)], count)
        return np.where(found == machines, tail[found_place], chains.reserved)

    return tails_from


def _window(
    chains: Chains, tasks: Indexes, job: Ticks, tail: Ticks, job_free: Ticks, machine_free: Ticks, reserved: Ticks
) -> tuple[Chains, Ticks, Indexes]:
    """The shop of these sorted tasks, with the jobs and modes of the whole shop that it holds."""
    jobs, lengths = np.unique(job[tasks], return_counts=True)
    job_first = cuts(lengths)
    successor = tasks[job_first[1:] - 1] + 1
    delivery = np.where(successor < chains.job_first[jobs + 1], tail[successor % len(tail)], chains.delivery[jobs])
    mode_first, modes = members(chains.mode_first, tasks)
    window = Chains(
        job_first,
        job_free[jobs],
        delivery,
        machine_free.copy(),
        reserved,
        mode_first,
        chains.mode_machine[modes],
        chains.mode_time[modes],
        chains.timeline,
    )
    return window, jobs, modes
