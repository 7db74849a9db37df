"""A schedule as the schedulers hold it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fastplan._core.frozen import Indexes, Ticks
from fastplan._kernels.shop.timing.replay import Replay
from fastplan.shop._compiled import Tasks


class Encoding(NamedTuple):
    """All times follow from these: each task starts as early as they allow."""

    order: Indexes  # the tasks, each after all that it waits for and after those before it on its machine
    mode: Indexes
    downtimes_before: Indexes  # by task: how many downtimes it lets go first even where it could go before them

    @classmethod
    def of(cls, order: Indexes, mode: Indexes) -> "Encoding":
        return cls(order, mode, np.zeros(len(order), np.int32))


@dataclass(frozen=True, eq=False)
class Solution:
    encoding: Encoding
    start: Ticks
    end: Ticks

    @classmethod
    def of(cls, tasks: Tasks, encoding: Encoding) -> "Solution":
        return cls(encoding, *Replay(tasks, *encoding).times()[:2])

    @property
    def order(self) -> Indexes:
        return self.encoding.order

    @property
    def mode(self) -> Indexes:
        return self.encoding.mode

    @property
    def makespan(self) -> int:
        return int(self.end.max(initial=0))


class SearchResult(NamedTuple):
    """What a unit of work gives."""

    solution: Solution | None = None
    cost: float = np.inf
    moves: int = 0


def sorted_by(key: np.typing.NDArray[np.number], order: Indexes) -> Indexes:
    """Tasks by a key that never falls along a job or a machine. Ties keep `order`, so the result is valid too."""
    return order[np.argsort(key[order], kind="stable")]
