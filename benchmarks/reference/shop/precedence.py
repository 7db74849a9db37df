"""What follows from the order within and between jobs alone."""

from heapq import heapify, heappop, heappush
from itertools import pairwise

from fastplan._core.frozen import Floats, Indexes, Ticks
from fastplan.shop._model import Tasks


def order_by(tasks: Tasks, key: Floats) -> list[int]:
    followers, keys, waits_for, order = _followers(tasks), key.tolist(), [0] * len(key), []
    for follower in tasks.next_task.tolist():
        waits_for[follower] += 1
    free = [(keys[task], task) for task, count in enumerate(waits_for) if count == 0]
    heapify(free)
    while free:
        order.append(heappop(free)[1])
        for follower in followers[order[-1]]:
            waits_for[follower] -= 1
            if waits_for[follower] == 0:
                heappush(free, (keys[follower], follower))
    return order


def longest_paths(tasks: Tasks, order: Indexes, time: Ticks, delivery: Ticks) -> tuple[list[int], list[int]]:
    followers, times, head, tail = _followers(tasks), time.tolist(), tasks.release.tolist(), delivery.tolist()
    for task in order.tolist():
        for follower in followers[task]:
            head[follower] = max(head[follower], head[task] + times[task])
    for task in order[::-1].tolist():
        for follower in followers[task]:
            tail[task] = max(tail[task], times[follower] + tail[follower])
    return head, tail


def _followers(tasks: Tasks) -> list[list[int]]:
    followers = tasks.next_task.tolist()
    return [followers[low:high] for low, high in pairwise(tasks.next_first.tolist())]
