"""What follows from the order within and between jobs alone."""

from heapq import heapify, heappop, heappush
from itertools import pairwise

from fastplan._core.frozen import Floats, Indexes, Ticks
from fastplan.shop._compiled import Tasks


def order_by(tasks: Tasks, key: Floats) -> list[int]:
    successors, keys, waits_for, order = _successors(tasks), key.tolist(), [0] * len(key), []
    for successor in tasks.next_task.tolist():
        waits_for[successor] += 1
    free = [(keys[task], task) for task, count in enumerate(waits_for) if count == 0]
    heapify(free)
    while free:
        order.append(heappop(free)[1])
        for successor in successors[order[-1]]:
            waits_for[successor] -= 1
            if waits_for[successor] == 0:
                heappush(free, (keys[successor], successor))
    return order


def longest_paths(tasks: Tasks, order: Indexes, time: Ticks, delivery: Ticks) -> tuple[list[int], list[int]]:
    successors, times, head, tail = _successors(tasks), time.tolist(), tasks.release.tolist(), delivery.tolist()
    for task in order.tolist():
        for successor in successors[task]:
            head[successor] = max(head[successor], head[task] + times[task])
    for task in order[::-1].tolist():
        for successor in successors[task]:
            tail[task] = max(tail[task], times[successor] + tail[successor])
    return head, tail


def _successors(tasks: Tasks) -> list[list[int]]:
    successors = tasks.next_task.tolist()
    return [successors[low:high] for low, high in pairwise(tasks.next_first.tolist())]
