"""Elementary cycles: all of them, their number, a basis, and the shortest."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastplan._core import limits
from fastplan._core.frozen import Indexes
from fastplan._core.options import instance_of, whole_number
from fastplan._core.wording import counted
from fastplan._core.workers import worker_count
from fastplan._kernels.network.cycles import Ears
from fastplan._kernels.network.pieces import Pieces, strong_components
from fastplan.network import _cycles_search as search
from fastplan.network._components import on_cycles
from fastplan.network._groups import Group, Groups, offsets_of
from fastplan.network._network import Network


@dataclass(frozen=True, eq=False, repr=False)
class Cycles(Groups):
    """A sequence of tuples of labels. Cycle k is `labels[vertices[offsets[k]:offsets[k + 1]]]`.

    A cycle names each of its vertices once, in the direction of its arcs.
    """

    @property
    def lengths(self) -> NDArray[np.int64]:
        return np.diff(self.offsets)

    def table(self) -> dict[str, NDArray[Any]]:
        """A row for each vertex of each cycle."""
        return self._table("cycle")

    def __repr__(self) -> str:
        return f"Cycles({counted(len(self), 'cycle')})"


def cycles(network: Network, *, max_length: int | None = None, workers: int | None = None) -> Cycles:
    """Every elementary cycle of at most `max_length` vertices, by Johnson's algorithm.

    Parallel arcs don't repeat a cycle, and a loop is a cycle of length 1. Each starts at the vertex that is first in
    `network.labels`. Their order is the same for any `workers`. Raises `InputError` if together they have more than
    200,000,000 vertices: `iter_cycles` and `count_cycles` have no such limit.

    >>> sorted(cycles(Network.from_arrows([1, 2, 2, 3], [2, 1, 3, 1])))
    [(1, 2), (1, 2, 3)]
    """
    graph, bound, threads = _simple(network), _bound(network, max_length), worker_count(workers)
    return Cycles(network.labels, *search.collect(graph, bound, threads, network._source))


def iter_cycles(network: Network, *, max_length: int | None = None) -> Iterator[Group]:
    """What `cycles` gives, in the same order, found as it is asked for. Memory doesn't grow with their number."""
    batches = search.batches(_simple(network), _bound(network, max_length))
    return (cycle for batch in batches for cycle in Cycles(network.labels, *batch))


def count_cycles(network: Network, *, max_length: int | None = None, workers: int | None = None) -> int:
    """The number of cycles that `cycles` would give. It visits each, and keeps none."""
    return search.count(_simple(network), _bound(network, max_length), worker_count(workers))


def cycle_basis(network: Network) -> Cycles:
    """Independent directed cycles, of which every cycle is a sum with signs. They come from an ear decomposition.

    A strong component has arcs - vertices + 1 of them, with parallel arcs counted once.
    """
    count, tails, heads = _simple(network)
    kept = on_cycles(count, tails, heads)
    ears, parts, total = Ears(count, tails[kept], heads[kept]), [], 0
    while True:
        parts.append(ears.advance())
        total += len(parts[-1][0])
        limits.CYCLE_VERTICES.check(total, f"{network._source}: its cycle basis")
        if len(parts[-1][0]) == 0:
            vertices, lengths = map(np.concatenate, zip(*parts, strict=True))
            return Cycles(network.labels, vertices, offsets_of(lengths))


def shortest_loops(network: Network, count: int = 10) -> Cycles:
    """Up to `count` short cycles from different places, shortest first. The first is a shortest cycle of the network.

    Each is the shortest of the cycles that start with its first arc, and no two start with the same arc. Every strong
    component shows its shortest before any shows a second. The time doesn't depend on the number of cycles.
    """
    graph, count = _simple(network), whole_number("count", count)
    count = min(count, len(graph[1]))
    ranked = [
        (rank, len(loop), loop)
        for loops in (_shortest_by_component(graph, count) if count else ())
        for rank, loop in enumerate(loops)
    ]
    chosen = sorted((length, loop) for _, length, loop in sorted(ranked)[:count])
    vertices = np.fromiter(chain.from_iterable(loop for _, loop in chosen), np.int32)
    return Cycles(network.labels, vertices, offsets_of([length for length, _ in chosen]))


def _shortest_by_component(graph: search.Graph, count: int) -> Iterator[list[list[int]]]:
    pieces, part = Pieces(*graph), strong_components(*graph).tolist()
    root = pieces.next_root()
    while root >= 0:
        component, bound = part[root], graph[0]
        best: list[list[int]] = []
        while root >= 0 and part[root] == component:
            pieces.explore(bound)
            if found := pieces.shortest(count, bound):
                best = sorted(best + found, key=len)[:count]
                if len(best) == count:
                    bound = len(best[-1]) - 1
            root = pieces.next_root()
        yield best


def _simple(network: Network) -> tuple[int, Indexes, Indexes]:
    """The number of vertices, and the distinct arcs sorted by head."""
    instance_of("network", network, Network)
    keys = np.sort(network.heads.astype(np.int64) << 32 | network.tails)
    keys = keys[np.diff(keys, prepend=-1) != 0]
    return len(network.labels), (keys & 0xFFFFFFFF).astype(np.int32), (keys >> 32).astype(np.int32)


def _bound(network: Network, max_length: int | None) -> int:
    longest = len(network.labels)
    return longest if max_length is None else min(whole_number("max_length", max_length), longest)
