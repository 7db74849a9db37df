"""Runs the search for cycles in slices, alone or shared among workers."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fastplan._core import limits
from fastplan._core.errors import InputError
from fastplan._core.frozen import Indexes
from fastplan._core.workers import Pool
from fastplan._kernels.network.cycles import Search, expand

Graph: TypeAlias = tuple[int, Indexes, Indexes]  # the number of vertices, and distinct arcs sorted by head
Flat: TypeAlias = tuple[Indexes, NDArray[np.int64]]  # vertices and offsets
Slice: TypeAlias = tuple[NDArray[np.unsignedinteger[Any]], NDArray[np.int64]]  # a trace and its runs

_STEPS = 2**21  # of a slice: some milliseconds
_SHORT = 2**16  # of a slice whose result is waited for
_COPIES = 2**24  # each worker has its own copy of the graph: the most vertices and arcs in them all


def count(graph: Graph, bound: int, workers: int) -> int:
    return sum(search.count for search in _run(graph, bound, workers, None))


def batches(graph: Graph, bound: int) -> Iterator[Flat]:
    search = Search(*graph, bound, True)
    while not search.done:
        found = search.advance(_SHORT)
        if len(found[0]):
            yield _merged([found], 1)


def collect(graph: Graph, bound: int, workers: int, source: str) -> Flat:
    slices: list[Slice] = []
    totals = [0] * workers

    def keep(worker: int, found: Slice) -> None:
        totals[worker] += int(found[1][:, 2].sum())
        if sum(totals) > limits.CYCLE_VERTICES.most:
            raise InputError(
                f"{source}: its cycles have more than {limits.CYCLE_VERTICES.most:,} vertices in all, which is the"
                " limit. Take them one at a time with iter_cycles, count them with count_cycles, or set max_length"
            )
        if len(found[0]):
            slices.append(found)

    searches = len(_run(graph, bound, workers, keep))
    return _merged(slices, searches)


def _run(graph: Graph, bound: int, workers: int, keep: Callable[[int, Slice], None] | None) -> list[Search]:
    """One search starts alone. Others join it once the work that can be shared outweighs what each must repeat."""
    size = graph[0] + len(graph[1]) + 1
    workers = min(workers, max(_COPIES // size, 1))

    def advance(worker: int, search: Search, steps: int) -> None:
        found = search.advance(steps)
        if keep is not None:
            keep(worker, found)

    with Pool(workers) as pool:
        begin = partial(Search, *graph, bound, keep is not None, pool.stop)
        first = begin()
        while not first.done and (workers == 1 or first.branch_steps < _SHORT + 8 * size):
            advance(0, first, _STEPS if workers == 1 else _SHORT)
        if first.done:
            return [first]
        after = first.ticket

        def finish(worker: int) -> Search:
            search = begin() if worker else first
            search.share(worker, workers, after)
            while not search.done and not pool.stop.is_set():
                advance(worker, search, _STEPS)
            return search

        return list(pool.in_order((partial(finish, worker) for worker in range(workers)), workers))


def _merged(slices: list[Slice], workers: int) -> Flat:
    """Runs with the same ticket come from one worker, and are in order already."""
    runs = np.concatenate([np.empty((0, 3), np.int64), *(run for _, run in slices)])
    order = np.argsort(runs[:, 0], kind="stable")
    sizes, places = runs[order, 1:], np.empty((len(runs), 2), np.int64)
    places[order] = sizes.cumsum(axis=0) - sizes
    cycles, length = sizes.sum(axis=0)
    vertices, offsets = np.empty(length, np.int32), np.zeros(cycles + 1, np.int64)
    cuts = np.cumsum([len(run) for _, run in slices], dtype=np.int64)
    jobs = [
        partial(expand, trace, run, places[end - len(run) : end], vertices, offsets)
        for (trace, run), end in zip(slices, cuts, strict=True)
    ]
    if workers == 1:
        for job in jobs:
            job()
    else:
        with Pool(workers) as pool:
            list(pool.in_order(jobs, len(jobs)))
    return vertices, offsets
