import pickle
from concurrent.futures import CancelledError
from dataclasses import replace
from itertools import islice, permutations
from threading import Event

import networkx as nx
import numpy as np
import pytest
from fastplan._kernels.network.cycles import Search
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.reference.network import cycles as reference
from fastplan._core import limits
from fastplan._core.errors import InputError
from fastplan.network import (
    Network,
    components,
    count_cycles,
    cycle_basis,
    cycles,
    cyclic_core,
    iter_cycles,
    shortest_loops,
)

graphs = st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), max_size=35)
quick = settings(max_examples=60, deadline=None, derandomize=True)


def network(arcs):
    return Network.from_arrows([tail for tail, _ in arcs], [head for _, head in arcs])


def arcs_of(cycle):
    return set(zip(cycle, [*cycle[1:], cycle[0]], strict=True))


def turned(cycle):
    at = cycle.index(min(cycle))
    return (*cycle[at:], *cycle[:at])


def brute_force(arcs):
    arcs, vertices = set(arcs), sorted({tail for tail, _ in arcs})
    orders = (order for length in range(1, 8) for order in permutations(vertices, length))
    return sorted(order for order in orders if order[0] == min(order) and arcs_of(order) <= arcs)


def diamonds(count):
    sides = [(3 * at, 3 * at + side) for at in range(count) for side in (1, 2)]
    return network(sides + [(side, (top + 3) % (3 * count)) for top, side in sides])


@quick
@given(graphs)
def test_against_brute_force_for_every_bound(arcs):
    every, net = brute_force(arcs), network(arcs)
    for bound in range(9):
        found = list(cycles(net, max_length=bound))
        assert sorted(found) == [cycle for cycle in every if len(cycle) <= bound]
        assert list(iter_cycles(net, max_length=bound)) == found
        assert count_cycles(net, max_length=bound) == len(found)


@pytest.mark.parametrize("seed", range(12))
def test_against_networkx_where_blocking_matters(seed):
    size = 14 + 2 * seed
    graph = nx.gnm_random_graph(size, size + 42, seed=seed, directed=True)
    every, net = sorted(map(turned, nx.simple_cycles(graph))), network(list(graph.edges))
    for bound in range(1, size + 1):
        assert sorted(cycles(net, max_length=bound)) == [cycle for cycle in every if len(cycle) <= bound]


@pytest.mark.parametrize("bound", [None, 7])
def test_the_order_is_the_same_for_any_workers(bound):
    net = network(list(permutations(range(9), 2)))
    alone = list(iter_cycles(net, max_length=bound))
    for workers in (1, 2, 5):
        assert list(cycles(net, max_length=bound, workers=workers)) == alone
        assert count_cycles(net, max_length=bound, workers=workers) == len(alone)


def test_the_complete_digraph():
    assert count_cycles(network(list(permutations(range(10), 2)))) == 1_112_073


def test_thirty_diamonds():
    net = diamonds(30)
    assert len(cycles(net, max_length=59)) == 0
    assert [len(cycle) for cycle in islice(iter_cycles(net), 3)] == [60] * 3
    assert set(shortest_loops(net).lengths) == {60}
    assert len(cycle_basis(net)) == 31


def test_a_ring_of_a_million():
    ring = np.arange(10**6)
    np.testing.assert_array_equal(cycles(Network.from_arrows(ring, np.roll(ring, -1))).vertices, ring)
    assert count_cycles(Network.from_arrows(ring, np.roll(ring, 1)), max_length=500_000) == 0


@pytest.mark.parametrize("shape", ["chain", "star", "pairs"])
def test_long_runs_of_two_way_arcs(shape):
    at = np.arange(100_000)
    one, other = {"chain": (at, at + 1), "star": (at, np.full_like(at, len(at))), "pairs": (2 * at, 2 * at + 1)}[shape]
    net = Network.from_arrows(np.append(one, other), np.append(other, one))
    assert len(cycles(net)) == len(cycle_basis(net)) == len(at)


@pytest.mark.parametrize("workers", [1, 3])
def test_too_many_cycles_point_to_the_lazy_form(monkeypatch, workers):
    monkeypatch.setattr(limits, "CYCLE_VERTICES", limits.Limit(5_000_000, "vertices"))
    with pytest.raises(InputError, match=r"5,000,000 vertices.*iter_cycles"):
        cycles(diamonds(30), workers=workers)


@quick
@given(graphs)
def test_components_core_and_basis(arcs):
    net, graph = network(arcs), nx.DiGraph(arcs)
    strong = sorted(tuple(sorted(part)) for part in nx.strongly_connected_components(graph))
    assert list(components(net)) == strong
    assert list(components(net, "weak")) == sorted(tuple(sorted(c)) for c in nx.weakly_connected_components(graph))
    assert all(label in strong[at] for label, at in zip(net.labels, components(net).membership, strict=True))
    core, cyclic = cyclic_core(net), [(tail, head) for tail, head in arcs if nx.has_path(graph, head, tail)]
    assert list(zip(core.labels[core.tails], core.labels[core.heads], strict=True)) == cyclic
    basis = list(cycle_basis(net))
    assert len(basis) == len(set(cyclic)) - len(graph) + len(strong)
    assert all(len(set(cycle)) == len(cycle) and arcs_of(cycle) <= set(arcs) for cycle in basis)
    if basis:
        assert np.linalg.matrix_rank([[int(arc in arcs_of(cycle)) for arc in arcs] for cycle in basis]) == len(basis)


@quick
@given(graphs, st.integers(1, 6))
def test_shortest_loops(arcs, count):
    every, loops = (
        sorted(map(turned, nx.simple_cycles(nx.DiGraph(arcs))), key=len),
        shortest_loops(network(arcs), count),
    )
    assert set(loops) <= set(every)
    assert len(set(loops)) == len(loops) == min(count, len({cycle[:2] for cycle in every}))
    assert list(loops.lengths) == sorted(loops.lengths)
    assert list(loops.lengths[:1]) == [len(cycle) for cycle in every[:1]]


def test_a_tangle_does_not_hide_another_loop():
    assert shortest_loops(network([*permutations(range(6), 2), (7, 8), (8, 9), (9, 7)]), 3)[-1] == (7, 8, 9)


def test_the_core_keeps_durations_and_the_result_keeps_names():
    net = Network.from_tasks(["a", "b", "c"], [1, 2, 3], [("a", "b"), ("b", "c", "SS", 4), ("c", "b")])
    core = cyclic_core(net)
    assert (list(core.labels), list(core.durations), list(core._lags)) == (["b", "c"], [2, 3], [4, 0])
    found = pickle.loads(pickle.dumps(cycles(net)))
    assert (found[-1], found[:5], repr(found)) == (("b", "c"), [("b", "c")], "Cycles(1 cycle)")
    assert list(found.table()["vertex"]) == ["b", "c"]
    assert not found.vertices.flags.writeable


@pytest.mark.parametrize("function", [cycles, iter_cycles, count_cycles])
def test_bad_input_is_refused_at_the_call(function):
    with pytest.raises(InputError, match="max_length"):
        function(diamonds(2), max_length=-1)
    with pytest.raises(InputError, match="expected a Network"):
        function([(1, 2)])


@quick
@given(graphs)
def test_against_the_references(arcs):
    assert list(cycle_basis(network(arcs))) == reference.basis(arcs)
    for bound in (None, 3):
        assert list(cycles(network(arcs), max_length=bound)) == reference.cycles(arcs, bound)


def test_the_core_keeps_estimates():
    net = replace(network([(0, 1), (1, 2), (2, 1), (2, 3)]), estimates=np.arange(12.0).reshape(3, 4))
    assert cyclic_core(net).estimates.tolist() == [[1, 2], [5, 6], [9, 10]]


@pytest.mark.parametrize("seed", range(4))
def test_blocks_too_large_for_a_word_of_bits(seed):
    chords = np.random.default_rng(seed).integers(0, 90, (24, 2)).tolist()
    arcs = [(at, (at + 1) % 90) for at in range(90)] + list(map(tuple, chords))
    every, net = sorted(map(turned, nx.simple_cycles(nx.DiGraph(arcs)))), network(arcs)
    assert list(cycles(net, workers=3)) == reference.cycles(arcs)
    for bound in range(1, 91):
        assert sorted(cycles(net, max_length=bound)) == [cycle for cycle in every if len(cycle) <= bound]


@pytest.mark.parametrize("size", [40, 254, 255, 257, 65_534, 65_537])
def test_long_cycles_at_each_width_of_the_trace(size):
    """A ring whose last five vertices have every arc among them."""
    last = range(size - 5, size)
    arcs = [(at, (at + 1) % size) for at in range(size)] + list(permutations(last, 2))
    middles = [middle for count in range(4) for middle in permutations(last[1:-1], count)]
    expected = [(*range(size - 4), *middle, size - 1) for middle in middles]
    expected += [each for count in range(2, 6) for each in permutations(last, count) if each[0] == min(each)]
    assert sorted(map(turned, cycles(network(arcs)))) == sorted(expected)


def test_a_worker_that_is_told_to_stop_gives_up_splitting_a_large_block():
    heads = np.arange(300_000, dtype=np.int32)
    ring, stop = (len(heads), np.roll(heads, 1), heads, len(heads), False), Event()
    assert not Search(*ring, stop).done
    stop.set()
    with pytest.raises(CancelledError):
        Search(*ring, stop)
