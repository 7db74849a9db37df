"""Keeping bars that run at the same time apart."""

from heapq import heappop, heappush

import numpy as np

from fastplan._core.frozen import Floats
from fastplan.plot._chart import Positions

_TOUCHING = 1e-6  # a smaller overlap is rounding


def pack(row: Positions, start: Floats, end: Floats) -> tuple[Positions, Positions]:
    """Each bar's lane, and how many lanes its cluster of overlapping bars needs. Bars of length zero need none."""
    lane, lanes = np.zeros(len(row), np.intp), np.ones(len(row), np.intp)
    order = np.lexsort((start, row))
    order = order[end[order] - start[order] > _TOUCHING]
    taken: list[int] = []
    cluster_sizes: list[int] = []
    clusters: list[int] = []
    busy: list[tuple[tuple[int, float], int]] = []  # (row, end), lane
    free: list[int] = []
    for its_row, its_start, its_end in zip(*(column[order].tolist() for column in (row, start, end)), strict=True):
        while busy and busy[0][0] <= (its_row, its_start + _TOUCHING):
            heappush(free, heappop(busy)[1])
        if not busy:
            free.clear()
            cluster_sizes.append(0)
        taken.append(heappop(free) if free else len(busy))
        heappush(busy, ((its_row, its_end), taken[-1]))
        cluster_sizes[-1] = len(busy) + len(free)
        clusters.append(len(cluster_sizes) - 1)
    lane[order], lanes[order] = taken, np.array(cluster_sizes, np.intp)[np.array(clusters, np.intp)]
    return lane, lanes
