"""What follows from the order within and between jobs alone."""

import numpy as np

from fastplan._kernels.common cimport index_t, later, tick_t
from fastplan._kernels.heaps cimport Heaps, key_of


def order_by(tasks, const double[::1] key):
    """The tasks by rising key, each held back until all that it waits for is out.

    Tasks on or behind a loop are left out.
    """
    cdef const index_t[::1] first = tasks.next_first, successor = tasks.next_task
    cdef index_t[::1] waits_for = np.bincount(tasks.next_task, minlength=len(key)).astype(np.int32)
    cdef index_t[::1] order = np.empty(len(key), np.int32)
    cdef Heaps free = Heaps([len(key)])
    cdef index_t task, link, count = 0
    with nogil:
        for task in range(key.shape[0]):
            if waits_for[task] == 0:
                free.push(0, key_of(key[task]), task)
        while free.size[0] > 0:
            task = order[count] = free.pop(0).item
            count += 1
            for link in range(first[task], first[task + 1]):
                waits_for[successor[link]] -= 1
                if waits_for[successor[link]] == 0:
                    free.push(0, key_of(key[successor[link]]), successor[link])
    return np.asarray(order)[:count]


def longest_paths(tasks, const index_t[::1] order, const tick_t[::1] time, const tick_t[::1] delivery):
    """Each task's least start, and the least time that must follow its end, if machines were never busy."""
    cdef const index_t[::1] first = tasks.next_first, successor = tasks.next_task
    cdef tick_t[::1] head = tasks.release.copy(), tail = np.array(delivery)
    cdef index_t place, task, link
    with nogil:
        for place in range(order.shape[0]):
            task = order[place]
            for link in range(first[task], first[task + 1]):
                head[successor[link]] = later(head[successor[link]], head[task] + time[task])
        for place in range(order.shape[0] - 1, -1, -1):
            task = order[place]
            for link in range(first[task], first[task + 1]):
                tail[task] = later(tail[task], time[successor[link]] + tail[successor[link]])
    return np.asarray(head), np.asarray(tail)
