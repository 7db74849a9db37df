"""Cuts the search into numbered pieces of fixed length.

A piece depends on the seed, its number and the results at least `ahead` pieces before it, but never on the clock or on
the number of workers. Pieces lengthen and the pool narrows as moves are spent, so the search suits any budget.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from typing import TypeAlias

import numpy as np

from fastplan._core.frozen import Indexes
from fastplan._core.seeds import kernel_seed, stream
from fastplan._kernels.shop.dispatch import Dispatcher
from fastplan.shop._model import Model
from fastplan.shop._plan import Plan
from fastplan.shop._rules import run
from fastplan.shop._search.chains import chains_of
from fastplan.shop._search.elite import Elite, relink
from fastplan.shop._search.first_plans import back_and_forth, by_projection
from fastplan.shop._search.windows import sweep

Piece: TypeAlias = Callable[[], tuple[Plan | None, int]]  # gives a plan, and the moves that it took

_WINDOW = 2_500  # tasks; a shop with more is swept by windows
_ELITE = 12


class Strategy:
    def __init__(self, model: Model, first: Plan, bound: float, seed: int, stopped: Callable[[], bool]) -> None:
        self.best, self.moves = first, 0
        self._model, self._chains = model, chains_of(model)
        self.bound, self._seed, self._stopped = bound, seed, stopped
        self._size = len(first.order)
        self._swept = self._size > _WINDOW
        self._elite = Elite(model, _ELITE)
        # Each sweep builds on the best so far, so few run at once. Restarts from the pool lose little by lagging.
        self.ahead = 2 if self._swept else 8

    @property
    def proven(self) -> bool:
        return self.best.cost <= self.bound

    def take(self, plan: Plan | None, moves: int) -> None:
        self.moves += moves
        if plan is None:
            return
        if plan.cost < self.best.cost or (self._swept and moves and plan.cost == self.best.cost):
            self.best = plan
        if moves and not self._swept:
            self._elite.offer(plan, narrowing=1 + self.moves / (2_000 * self._size))

    def openings(self) -> Iterator[Piece]:
        """Other first plans. They take no moves."""
        model, chains, bound, stopped, rival = self._model, self._chains, self.bound, self._stopped, self.best
        passes = max(2, min(self._size // 25, 2_000_000 // self._size, 60))

        def dispatched(haste: float) -> tuple[Plan | None, int]:
            return back_and_forth(model, chains, haste, passes, bound, stopped), 0

        yield partial(dispatched, 0)
        yield partial(dispatched, 3)
        yield lambda: (by_projection(model, chains, rival, bound, stopped), 0)
        yield partial(dispatched, 10)

    def searches(self, budget: int | None) -> Iterator[Piece]:
        """Pieces whose moves add up to the budget, or without end."""
        planned = 0
        for number in count():
            moves = self._length(planned) if budget is None else min(self._length(planned), budget - planned)
            if moves == 0:
                return
            planned += moves
            yield self._piece(number, moves, stream(self._seed, number))

    def _length(self, planned: int) -> int:
        if self._swept:
            return min(self._size + planned // 20, 100 * self._size)
        return min(10 * self._size + 500 + planned // 200, 1_000_000)

    def _piece(self, number: int, moves: int, random: np.random.Generator) -> Piece:
        if self._swept:
            window = max(_WINDOW, 10 * len(self._chains.available))
            return partial(sweep, self._chains, self.best, window, moves, self.bound, random, self._stopped)

        start: Callable[[], tuple[Indexes, Indexes]]
        if number == 0:
            start = self.best.sequence
        elif number < self._elite.capacity or len(self._elite) < 2:
            start = partial(self._random_start, random)
        else:
            start = partial(relink, self._model, *self._elite.two(random), random)
        return lambda: self._chains.improve(*start(), moves, self.bound, kernel_seed(random), self._stopped)

    def _random_start(self, random: np.random.Generator) -> tuple[Indexes, Indexes]:
        tasks = self._model.tasks
        plan = run(tasks, Dispatcher(tasks, random.random(self._size)))
        assert plan is not None
        return plan.order, plan.choice
