"""Cycles and components, from arrays of arcs to the result. The graphs are made up."""

from itertools import permutations

import numpy as np

from benchmarks.case import Case
from benchmarks.reference.network import cycles as reference
from benchmarks.reference.network.pieces import strong_components
from fastplan.network import Network, components, cycle_basis, cycles


def complete(vertices):
    return np.array(list(permutations(range(vertices), 2)))


def sparse(vertices, arcs, seed):
    """Distinct arcs without loops, which the peers treat differently."""
    tails, steps = np.divmod(np.random.default_rng(seed).choice(vertices * (vertices - 1), arcs, False), vertices - 1)
    return np.column_stack([tails, (tails + 1 + steps) % vertices])


def _network(arcs):
    return Network.from_arrows(arcs[:, 0], arcs[:, 1])


def _pairs(arcs):
    return list(map(tuple, arcs.tolist()))


def _rustworkx(arcs):
    import rustworkx

    graph = rustworkx.PyDiGraph()
    graph.extend_from_edge_list(_pairs(arcs))
    return list(rustworkx.simple_cycles(graph))


def _igraph(arcs):
    import igraph

    return igraph.Graph(arcs.tolist(), directed=True).simple_cycles()


def _networkx(arcs):
    import networkx

    return list(networkx.simple_cycles(networkx.DiGraph(_pairs(arcs))))


def _same_cycles(one, other):
    def turned(cycle):
        at = cycle.index(min(cycle))
        return cycle[at:] + cycle[:at]

    assert sorted(turned(tuple(cycle)) for cycle in one) == sorted(turned(tuple(cycle)) for cycle in other)


def _components(arcs):
    groups = {}
    for vertex, part in sorted(strong_components(_pairs(arcs)).items()):
        groups.setdefault(part, []).append(vertex)
    return list(map(tuple, groups.values()))


def _same_items(one, other):
    assert list(one) == list(other)


def _all_cycles(name, work, make):
    return Case(
        name,
        work,
        make,
        kernel=lambda arcs: cycles(_network(arcs)),
        reference=lambda arcs: reference.cycles(_pairs(arcs)),
        peers={"rustworkx": _rustworkx, "igraph": _igraph, "networkx": _networkx},
        assert_same=_same_cycles,
        rounds=1,
    )


CASES = [
    _all_cycles(
        "network.cycles, complete",
        "all 1,112,073 cycles of the complete digraph on 10 vertices",
        lambda full: complete(10 if full else 6),
    ),
    _all_cycles(
        "network.cycles, sparse",
        "all cycles of a random digraph with 60 vertices and 150 arcs",
        lambda full: sparse(60, 150, 0) if full else sparse(20, 50, 0),
    ),
    Case(
        "network.components",
        "strong components of a random digraph with 200,000 vertices and 400,000 arcs",
        lambda full: sparse(200_000, 400_000, 0) if full else sparse(200, 400, 0),
        kernel=lambda arcs: components(_network(arcs)),
        reference=_components,
        assert_same=_same_items,
    ),
    Case(
        "network.cycle_basis",
        "a cycle basis of a random digraph with 20,000 vertices and 60,000 arcs",
        lambda full: sparse(20_000, 60_000, 0) if full else sparse(200, 600, 0),
        kernel=lambda arcs: cycle_basis(_network(arcs)),
        reference=lambda arcs: reference.basis(_pairs(arcs)),
        assert_same=_same_items,
    ),
]
