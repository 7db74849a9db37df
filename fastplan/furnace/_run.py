"""One call's work, cut into numbered pieces whose results don't depend on the threads."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from typing import NamedTuple, TypeAlias

from fastplan._core.seeds import kernel_seed, stream
from fastplan._core.workers import Pool
from fastplan._kernels.furnace.taps import Planner
from fastplan.furnace._aim import Aim
from fastplan.furnace._shop import MeltingShop, Rows

# Work is counted in heats scored, each of which takes roughly 10 ns.
_SLICE = 200_000
_PIECE = 3_000_000
_DEFAULT = 60_000_000


class Found(NamedTuple):
    faults: int
    cost: float
    rows: Rows


Outcome: TypeAlias = tuple[list[Found], int, bool]  # the best plans, how many were tried, and whether it ran to its end


@dataclass
class Run:
    shop: MeltingShop
    aim: Aim
    keep: int
    enough: float  # the cost at which to stop
    seed: int
    samples: int | None
    deadline: float
    workers: int
    pool: Pool
    best: list[Found] = field(default_factory=list)
    tried: int = 0
    is_proven: bool = False

    @property
    def effort(self) -> int:
        """The work of one schedule."""
        shop = self.shop
        per_heat = (1 + len(shop.grades) // 16) * (2 if shop.is_capped else 1)
        return shop.heats * per_heat + len(shop.furnaces) + len(shop.grades)

    @property
    def piece(self) -> int:
        return max(_PIECE // self.effort, 1)

    @property
    def budget(self) -> float:
        """How many schedules to try."""
        if self.samples is not None:
            return self.samples
        return math.inf if self.deadline < math.inf else max(_DEFAULT // self.effort, 1)

    @property
    def is_late(self) -> bool:
        return self.pool.stop.is_set() or time.monotonic() >= self.deadline

    @property
    def is_satisfied(self) -> bool:
        return bool(self.best) and self.best[0].faults == 0 and self.best[0].cost <= self.enough > -math.inf

    def planner(self, *piece: int) -> Planner:
        return Planner(self.shop, self.aim, self.keep, self.enough, kernel_seed(stream(self.seed, *piece)))

    def in_slices(self, planner: Planner, work: Callable[[int, int], None], low: int, high: int) -> bool:
        """Does at least one slice, and says whether it did all."""
        for start, end in spans(high - low, max(_SLICE // self.effort, 1)):
            work(low + start, low + end)
            if planner.is_satisfied or self.is_late:
                return low + end == high and not planner.is_satisfied
        return True

    def gather(self, pieces: Iterable[Callable[[], Outcome]], ahead: int) -> bool:
        """Merges the pieces' plans until the time is up or one is good enough, and says whether all ran in full."""
        is_whole = True
        for found, tried, is_done in self.pool.in_order(self._while_there_is_time(pieces), ahead):
            self.add(found, tried)
            is_whole &= is_done
            if self.is_satisfied:
                return False
        return is_whole and not self.is_late

    def add(self, found: list[Found], tried: int) -> None:
        self.best = sorted(dict.fromkeys(self.best + found), key=lambda each: each[:2])[: self.keep]
        self.tried += tried

    def _while_there_is_time(self, pieces: Iterable[Callable[[], Outcome]]) -> Iterator[Callable[[], Outcome]]:
        for number, piece in enumerate(pieces):
            if (number or self.best) and self.is_late:
                return
            yield piece


def spans(total: float, size: int) -> Iterator[tuple[int, int]]:
    for low in count(0, size):
        if low >= total:
            return
        yield low, int(min(low + size, total))


def saved(planner: Planner) -> list[Found]:
    return [Found(faults, cost, planner.recall(number)) for faults, cost, number in planner.shortlist()]


def sample(run: Run) -> None:
    """Plain Monte Carlo (Mironosetsky 1965). A sample is a function of its number, so only the best are replayed."""

    def piece(low: int, high: int) -> Outcome:
        planner = run.planner()
        is_done = run.in_slices(planner, planner.sample, low, high)
        found = [Found(faults, cost, planner.replay(number)) for faults, cost, number in planner.shortlist()]
        return found, planner.tried, is_done

    run.gather((partial(piece, *span) for span in spans(run.budget, run.piece)), 2 * run.workers)
