"""Results that are lists of lists of vertices, held in flat arrays."""

import operator
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, SupportsIndex, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fastplan._core.frozen import Frozen, Indexes
from fastplan.network._labels import Labels

Group: TypeAlias = tuple[Hashable, ...]

_BATCH = 2**14  # vertices turned into labels at once


@dataclass(frozen=True, eq=False, repr=False)
class Groups(Frozen):
    """Item k is `labels[vertices[offsets[k]:offsets[k + 1]]]`, as a tuple."""

    labels: Labels
    vertices: Indexes
    offsets: NDArray[np.int64]

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @overload
    def __getitem__(self, at: SupportsIndex) -> Group: ...
    @overload
    def __getitem__(self, at: slice) -> list[Group]: ...
    def __getitem__(self, at: SupportsIndex | slice) -> Group | list[Group]:
        if isinstance(at, slice):
            return [self[each] for each in range(len(self))[at]]
        number = operator.index(at)
        if not -len(self) <= number < len(self):
            raise IndexError(f"there is no item {number} in {self!r}")
        number %= len(self)
        return tuple(self.labels[self.vertices[self.offsets[number] : self.offsets[number + 1]]].tolist())

    def __iter__(self) -> Iterator[Group]:
        first = 0
        while first < len(self):
            last = int(self.offsets.searchsorted(self.offsets[first] + _BATCH))
            cuts = self.offsets[first : last + 1]
            labels = tuple(self.labels[self.vertices[cuts[0] : cuts[-1]]].tolist())
            yield from [labels[start:end] for start, end in pairwise((cuts - cuts[0]).tolist())]
            first = last

    def _table(self, name: str) -> dict[str, NDArray[Any]]:
        return {name: np.repeat(np.arange(len(self)), np.diff(self.offsets)), "vertex": self.labels[self.vertices]}


def offsets_of(lengths: ArrayLike) -> NDArray[np.int64]:
    return np.concatenate([np.zeros(1, np.int64), np.cumsum(lengths, dtype=np.int64)])
