"""The fast path: the least makespan of a plain shop."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from fastplan._core.seeds import kernel_seed
from fastplan._kernels.shop.dispatch import Dispatcher
from fastplan.shop._objective import Goals
from fastplan.shop._plan import Decisions, Found, Plan
from fastplan.shop._rules import run
from fastplan.shop._search.chains import chains_of
from fastplan.shop._search.elite import Elite, relink
from fastplan.shop._search.first_plans import back_and_forth, by_projection
from fastplan.shop._search.strategy import Piece, Stopped, Strategy
from fastplan.shop._search.windows import sweep

_WINDOW = 2_500  # tasks; a shop with more is swept by windows
_ELITE = 12


class TabuStrategy(Strategy):
    def __init__(self, goals: Goals, first: Plan, bound: float, seed: int, stopped: Stopped) -> None:
        super().__init__(goals, first, bound, seed, stopped)
        self._chains, self._elite = chains_of(self._model), Elite(self._model, _ELITE)
        self._swept = self._size > _WINDOW
        # Each sweep builds on the best so far, so few run at once. Restarts from the pool lose little by lagging.
        self.ahead = 2 if self._swept else 8

    def take(self, found: Found) -> None:
        super().take(found)
        if found.plan is not None and found.moves and not self._swept:
            self._elite.offer(found.plan, found.cost, narrowing=1 + self.moves / (2_000 * self._size))

    def openings(self) -> Iterator[Piece]:
        model, chains, bound, stopped = self._model, self._chains, self.bound, self._stopped
        passes = max(2, min(self._size // 25, 2_000_000 // self._size, 60))
        makers: list[Callable[[], Plan | None]] = [
            partial(back_and_forth, model, chains, haste, passes, bound, stopped) for haste in (0, 3, 10)
        ]
        makers.insert(2, partial(by_projection, model, chains, self.best, bound, stopped))
        for make in makers:
            yield partial(_opening, make)

    def _length(self, planned: int) -> int:
        if self._swept:
            return min(self._size + planned // 20, 100 * self._size)
        return min(10 * self._size + 500 + planned // 200, 1_000_000)

    def _piece(self, number: int, moves: int, random: "np.random.Generator") -> Piece:
        if self._swept:
            window = max(_WINDOW, 10 * len(self._chains.available))
            return partial(sweep, self._chains, self.best, window, moves, self.bound, random, self._stopped)

        start: Callable[[], Decisions]
        if number == 0:
            start = partial(Decisions, *self.best.decisions)
        elif number < self._elite.capacity or len(self._elite) < 2:
            start = partial(self._random_start, random)
        else:
            start = partial(relink, self._model, *self._elite.two(random), random)
        return lambda: self._chains.improve(*start()[:2], moves, self.bound, kernel_seed(random), self._stopped)

    def _random_start(self, random: "np.random.Generator") -> Decisions:
        plan = run(Dispatcher(self._model.tasks, random.random(self._size)))
        assert plan is not None
        return plan.decisions


def _opening(make: Callable[[], Plan | None]) -> Found:
    plan = make()
    return Found() if plan is None else Found(plan, plan.makespan)
