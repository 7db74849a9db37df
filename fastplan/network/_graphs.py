"""Networks from networkx and SciPy. Neither is imported: a graph is known by its methods."""

from typing import Any, Protocol, Self, TypeVar

import numpy as np

from fastplan._core import limits
from fastplan._core.errors import InputError
from fastplan.network._labels import column


class _Network(Protocol):
    """The class that calls this module."""

    def __init__(self, kind: Any, labels: Any, tails: Any, heads: Any) -> None: ...
    @classmethod
    def from_tasks(cls, names: Any, durations: Any, links: Any, /) -> Self: ...
    def _lasting(self, durations: Any, /) -> Self: ...


N = TypeVar("N", bound=_Network)


def from_graph(cls: type[N], graph: Any, weight: str | None) -> N:
    if hasattr(graph, "tocsr"):
        return _from_matrix(cls, graph, weight)
    if not (hasattr(graph, "is_directed") and hasattr(graph, "adj")):
        raise InputError(f"graph: expected a networkx graph or a SciPy sparse matrix, got {type(graph).__name__}")
    if not graph.is_directed():
        raise InputError("graph: expected a directed graph; graph.to_directed() gives each edge both ways")
    return _from_networkx(cls, graph, weight)


def _from_matrix(cls: type[N], matrix: Any, weight: str | None) -> N:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"graph: expected a square matrix, got the shape {matrix.shape}")
    limits.VERTICES.check(matrix.shape[0], "graph")
    limits.ARCS.check(matrix.nnz, "graph")
    rows = matrix.tocsr(copy=True)
    if matrix.format == "bsr":
        rows.eliminate_zeros()  # they only fill the blocks
    rows.sum_duplicates()
    arcs = rows.tocoo()
    network = cls("arrows", np.arange(matrix.shape[0]), arcs.row.astype(np.int32), arcs.col.astype(np.int32))
    return network._lasting(None if weight is None else arcs.data)


def _from_networkx(cls: type[N], graph: Any, weight: str | None) -> N:
    nodes, edges = list(graph.nodes(data=True)), list(graph.edges(data=True))
    names = [name for name, _ in nodes]
    key = "duration" if weight == "auto" else weight
    if key is not None and any(key in data for _, data in nodes):
        links = [(tail, head, data.get("type", "FS"), data.get("lag", 0)) for tail, head, data in edges]
        return cls.from_tasks(names, [data.get(key) for _, data in nodes], links)
    index = {name: at for at, name in enumerate(names)}
    tails, heads = (np.array([index[edge[end]] for edge in edges], np.int32) for end in (0, 1))
    network = cls("arrows", column("graph", names), tails, heads)
    for key in ("duration", "weight") if weight == "auto" else (weight,):
        if key is not None and any(key in data for *_, data in edges):
            return network._lasting([data.get(key) for *_, data in edges])
    if weight not in ("auto", None) and edges:
        raise InputError(f"weight: no node or edge of the graph has the attribute {weight!r}")
    return network
