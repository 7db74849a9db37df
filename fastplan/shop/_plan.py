"""A schedule as the schedulers hold it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fastplan._core.frozen import Indexes, Ticks
from fastplan._kernels.shop.replay import Replay
from fastplan.shop._model import Tasks


class Decisions(NamedTuple):
    """All times follow from these: each task starts as early as they allow."""

    order: Indexes  # the tasks, each after all that it waits for and after those before it on its machine
    choice: Indexes
    lets: Indexes  # by task: how many downtimes it lets go first even where it could go before them

    @classmethod
    def of(cls, order: Indexes, choice: Indexes) -> "Decisions":
        return cls(order, choice, np.zeros(len(order), np.int32))


@dataclass(frozen=True, eq=False)
class Plan:
    decisions: Decisions
    start: Ticks
    end: Ticks

    @classmethod
    def of(cls, tasks: Tasks, decisions: Decisions) -> "Plan":
        return cls(decisions, *Replay(tasks, *decisions).times()[:2])

    @property
    def order(self) -> Indexes:
        return self.decisions.order

    @property
    def choice(self) -> Indexes:
        return self.decisions.choice

    @property
    def makespan(self) -> int:
        return int(self.end.max(initial=0))


class Found(NamedTuple):
    """What a piece of search gives."""

    plan: Plan | None = None
    cost: float = np.inf
    moves: int = 0


def sorted_by(key: np.typing.NDArray[np.number], order: Indexes) -> Indexes:
    """Tasks by a key that never falls along a job or a machine. Ties keep `order`, so the result is valid too."""
    return order[np.argsort(key[order], kind="stable")]
