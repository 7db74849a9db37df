"""First solutions of a classic shop. On ten thousand tasks and more, they decide the result."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fastplan._kernels.shop.construct.dispatch import Dispatcher
from fastplan._kernels.shop.construct.projection import Projections
from fastplan.shop._compiled import CompiledProblem
from fastplan.shop._compiled.solution import Solution, sorted_by
from fastplan.shop._search.construct.rules import run
from fastplan.shop._search.tabu.chains import Chains

Stopped = Callable[[], bool]

_PROJECTION_ROUNDS = 25  # between two looks at the solution
_PROJECTION_LOOKS = 60
_SLOW_ROUND = 50_000  # tasks, from which five rounds would keep Ctrl-C waiting too long


def quick_solution(compiled: CompiledProblem) -> Solution:
    """One dispatch, by a task's share of its job's remaining work: the best single rule we know for the makespan."""
    priority = compiled.least_time / (compiled.least_time + compiled.tail + 1)
    solution = run(Dispatcher(compiled.tasks, priority))
    assert solution is not None
    return solution


def back_and_forth(
    compiled: CompiledProblem, chains: Chains, short_task_bias: float, passes: int, bound: float, stopped: Stopped
) -> Solution | None:
    """Dispatches forwards and backwards in turn. What starts late in one direction is urgent in the other.

    `short_task_bias` is how strongly short tasks are preferred.
    """
    directions = [compiled.tasks, compiled.tasks.reversed()]
    urgency = [compiled.tail.astype(float), compiled.head.astype(float)]
    best = None
    for turn in range(passes):
        side = turn % 2
        if side == 1 and best is not None and chains.timeline:
            directions[1] = replace(directions[1], hours=compiled.tasks.hours.mirrored(best.makespan))
        solution = run(Dispatcher(directions[side], short_task_bias * compiled.least_time - urgency[side]), stopped)
        if solution is None:
            break
        urgency[1 - side] = (urgency[1 - side] + solution.start) / 2
        if side == 1:
            solution = chains.solution(solution.order[::-1].copy(), solution.mode)
        if best is None or solution.makespan < best.makespan:
            best = solution
        if best.makespan <= bound or stopped():
            break
    return best


def by_projection(
    compiled: CompiledProblem, chains: Chains, rival: Solution, bound: float, stopped: Stopped
) -> Solution:
    """Aims straight at the bound, on the rival's machines, and gives up unless that soon beats the rival."""
    time = compiled.least_time
    share_done = (compiled.head + time / 2) / np.maximum(compiled.head + time + compiled.tail, 1)
    projections = Projections(chains, rival.mode, share_done * bound, bound)
    tasks = np.arange(len(time), dtype=np.int32)
    at_once = 1 if len(time) > _SLOW_ROUND else 5
    best, misses = rival, 0
    for _ in range(_PROJECTION_LOOKS):
        for _ in range(_PROJECTION_ROUNDS // at_once):
            if stopped():
                return best
            projections.run(at_once)
        solution = chains.solution(sorted_by(projections.midpoints(), tasks), rival.mode)
        best, misses = (solution, 0) if solution.makespan < best.makespan else (best, misses + 1)
        if best.makespan <= bound or misses == (2 if best is rival else 12):
            break
    return best
