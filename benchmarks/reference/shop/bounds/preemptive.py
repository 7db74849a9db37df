"""Jackson's preemptive schedules."""

import math
from heapq import heappop, heappush

from fastplan._core.frozen import Indexes, Ticks


def preemptive_bound(machines: int, machine: Indexes, head: Ticks, time: Ticks, tail: Ticks) -> int:
    loads: list[list[tuple[int, int, int]]] = [[] for _ in range(machines)]
    for number, *task in zip(machine.tolist(), head.tolist(), time.tolist(), tail.tolist(), strict=True):
        if number >= 0:
            loads[number].append(tuple(task))
    return max(map(_one_machine, loads))


def _one_machine(tasks: list[tuple[int, int, int]]) -> int:
    now, bound, waiting = 0, 0, []
    for head, time, tail in [*sorted(tasks), (math.inf, 0, 0)]:
        while waiting and now + waiting[0][1] <= head:
            less_tail, left = heappop(waiting)
            now += left
            bound = max(bound, now - less_tail)
        if waiting:
            waiting[0][1] -= head - now
        now = head
        heappush(waiting, [-tail, time])
    return bound
