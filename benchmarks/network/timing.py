"""The critical path and schedule risk, from the arcs to the result."""

import os
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np

from benchmarks.case import Case
from benchmarks.reference.network import longest as plain_longest
from benchmarks.reference.network import risk as plain_risk
from fastplan import network
from fastplan._core.frozen import Floats
from fastplan.network._risk import Layout, shapes

Arcs: TypeAlias = tuple[np.ndarray, np.ndarray, Floats]
_INSTANCES = os.environ.get("FASTPLAN_INSTANCES")


def random_arrows(events: int, arcs: int, seed: int = 0) -> Arcs:
    """Made up, and without loops. Labels and arcs are shuffled."""
    random = np.random.default_rng(seed)
    one = random.integers(events, size=arcs)
    other = (one + random.integers(1, events, arcs)) % events
    label = random.permutation(events)
    return label[np.minimum(one, other)], label[np.maximum(one, other)], random.integers(1, 100, arcs).astype(float)


def _length(arcs: Arcs) -> float:
    return network.critical_path(network.Network.from_arrows(*arcs)).length


def timed(module: ModuleType, arcs: Arcs) -> tuple[Any, ...]:
    """The length, and then all else that the kernel gives."""
    tails, heads, times = arcs[0].astype(np.int32), arcs[1].astype(np.int32), arcs[2]
    events = int(max(tails.max(), heads.max())) + 1
    paths = module.LongestPaths(events, tails, heads, times)
    early = paths.early()
    late = paths.backwards(np.full(events, early.max()))
    path = paths.critical_arcs(int(np.argmin(late)), 0)
    return early.max(), early, late, paths.order(), paths.depth, path, paths.arc_floats(tails, heads, times, 0)


def _rustworkx(arcs: Arcs) -> float:
    import rustworkx

    graph = rustworkx.PyDiGraph()
    graph.extend_from_weighted_edge_list(list(zip(*(each.tolist() for each in arcs), strict=True)))
    return rustworkx.dag_weighted_longest_path_length(graph, lambda tail, head, time: time)


def _igraph(arcs: Arcs) -> float:
    """It has no longest path of its own: this is the shortest on negated weights, from a new first event."""
    import igraph

    events = int(max(arcs[0].max(), arcs[1].max())) + 1
    starts = np.setdiff1d(arcs[0], arcs[1])
    edges = np.column_stack([np.append(arcs[0], np.full(len(starts), events)), np.append(arcs[1], starts)])
    graph = igraph.Graph(events + 1, edges, directed=True)
    return -min(graph.distances(events, weights=np.append(-arcs[2], np.zeros(len(starts))).tolist())[0])


def _networkx(arcs: Arcs) -> float:
    import networkx

    order = np.argsort(arcs[2])  # of parallel arcs a DiGraph keeps the last
    graph = networkx.DiGraph()
    graph.add_weighted_edges_from(zip(*(each[order].tolist() for each in arcs), strict=True))
    return networkx.dag_longest_path_length(graph)


def _project(samples: int, instances: str | None, full: bool) -> tuple[network.Network, int]:
    """PSPLIB's j120_1_1 from a folder of public instances, and else a made-up project of its size."""
    samples = samples if full else 1000
    if instances:
        return network.read(Path(instances, "projects/j120_1_1.rcp")), samples
    links = np.column_stack(random_arrows(122, 183)[:2])
    return network.Network.from_tasks(range(122), np.arange(122) % 10 + 1, links), samples


def _estimates(project: network.Network) -> tuple[Floats, ...]:
    return 0.7 * project.durations, project.durations, 1.8 * project.durations


def _simulated(problem: tuple[network.Network, int]) -> tuple[Floats, Floats]:
    risk = network.simulate(problem[0], *_estimates(problem[0]), samples=problem[1], rng=0)
    return risk.lengths, risk.criticality


def _simulated_plainly(problem: tuple[network.Network, int]) -> tuple[Floats, Floats]:
    project, samples = problem
    variates = plain_risk.Variates(*shapes(project, *_estimates(project)), True)
    lengths, critical = plain_risk.sample(variates, *Layout.of(project), samples, 0)
    return np.array(lengths), np.array(critical) / samples


def _numpy(problem: tuple[network.Network, int]) -> tuple[Floats, Floats]:
    project, samples = problem
    low, span, peak = (each[:, None] for each in shapes(project, *_estimates(project)))
    time = low + span * np.random.default_rng(0).beta(1 + 4 * peak, 5 - 4 * peak, (len(low), samples))
    links, early = Layout.of(project).arc[:, :2].tolist(), np.zeros_like(time)
    for tail, head in links:
        np.maximum(early[head], early[tail] + time[tail], out=early[head])
    lengths = (early + time).max(axis=0)
    late = lengths - time
    for tail, head in reversed(links):
        np.minimum(late[tail], late[head] - time[tail], out=late[tail])
    return lengths, (late - early < 1e-9).mean(axis=1)


def _assert_alike(one: tuple[Floats, Floats], other: tuple[Floats, Floats]) -> None:
    """Their random numbers differ."""
    error = 7 / np.sqrt(len(one[0]))
    np.testing.assert_allclose(one[0].mean(), other[0].mean(), atol=error * one[0].std())
    np.testing.assert_allclose(one[1], other[1], atol=error / 2)


def _plain_length(module: ModuleType, arcs: Arcs) -> float:
    return timed(module, arcs)[0]


CASES = [
    Case(
        "network.critical_path",
        "1,000,000 events and 4,000,000 arcs, shuffled",
        lambda full: random_arrows(1_000_000, 4_000_000) if full else random_arrows(100, 400),
        _length,
        None,
        {"rustworkx": _rustworkx, "igraph": _igraph},
        rounds=1,
    ),
    Case(
        "network.critical_path, small",
        "50,000 events and 200,000 arcs, shuffled",
        lambda full: random_arrows(50_000, 200_000) if full else random_arrows(100, 400),
        _length,
        partial(_plain_length, plain_longest),
        {"rustworkx": _rustworkx, "igraph": _igraph, "networkx": _networkx},
        rounds=1,
    ),
    Case(
        "network.simulate",
        f"200,000 PERT samples of {'j120_1_1' if _INSTANCES else '122 made-up tasks'}",
        partial(_project, 200_000, _INSTANCES),
        _simulated,
        None,
        {"NumPy": _numpy},
        _assert_alike,
        rounds=1,
    ),
    Case(
        "network.simulate, small",
        "5,000 PERT samples of 122 made-up tasks",
        partial(_project, 5000, None),  # the baseline needs the same work everywhere
        _simulated,
        _simulated_plainly,
        assert_same=_assert_alike,
        rounds=1,
    ),
]
