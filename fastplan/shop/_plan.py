"""A schedule as the schedulers hold it."""

from dataclasses import dataclass

import numpy as np

from fastplan._core.frozen import Indexes, Ticks


@dataclass(frozen=True, eq=False)
class Plan:
    order: Indexes  # the tasks, each after all that it waits for and after those before it on its machine
    choice: Indexes
    start: Ticks
    end: Ticks
    cost: float

    @property
    def makespan(self) -> int:
        return int(self.end.max(initial=0))

    def sequence(self) -> tuple[Indexes, Indexes]:
        return self.order, self.choice


def sorted_by(key: np.typing.NDArray[np.number], order: Indexes) -> Indexes:
    """Tasks by a key that never falls along a job or a machine. Ties keep `order`, so the result is valid too."""
    return order[np.argsort(key[order], kind="stable")]
