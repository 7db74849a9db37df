"""The least makespan of a classic shop: tabu search, restarted from a pool of good plans or swept over windows."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count

import numpy as np

from fastplan._core.seeds import kernel_seed, stream
from fastplan._kernels.shop.dispatch import Dispatcher
from fastplan.shop._bounds import lower_bound
from fastplan.shop._objective import Goals
from fastplan.shop._plan import Decisions, Found, Plan
from fastplan.shop._rules import run
from fastplan.shop._search.chains import chains_of
from fastplan.shop._search.elite import Elite, relink
from fastplan.shop._search.first_plans import back_and_forth, by_projection
from fastplan.shop._search.open_time import OpenTime
from fastplan.shop._search.state import Search
from fastplan.shop._search.windows import sweep

_WINDOW = 2_500  # tasks; a shop with more is swept by windows
_ELITE = 12


def tabu_search(search: Search) -> None:
    _TabuSearch(search).run()


class _TabuSearch:
    """Its model, plans and bound count only the time in which some machine is open."""

    def __init__(self, search: Search) -> None:
        self._search, self._stopped = search, search.stopped
        self._clock = OpenTime(search.goals.model)
        self._model = model = self._clock.model
        self._chains, self._elite = chains_of(model), Elite(model, _ELITE)
        self._best, self._bound, self._size = search.best, search.bound, len(model.job)
        if self._clock.skips:
            self._best = self._chains.plan(search.best.order, search.best.choice)
            self._bound = lower_bound(Goals.of(model, search.goals.weights))
            search.bound = max(search.bound, self._clock.moment(int(self._bound)))
        self._swept = self._size > _WINDOW

    def run(self) -> None:
        # Each sweep builds on the best so far, so few run at once. Restarts from the pool lose little by lagging.
        for units, ahead in (self._constructions(), 4), (self._searches(), 2 if self._swept else 8):
            for found in self._search.results(units, ahead):
                self._take(found)
                if self._best.makespan <= self._bound:
                    return

    def _take(self, found: Found) -> None:
        plan, search = found.plan, self._search
        is_gain = found.cost < self._best.makespan
        if plan is not None and (is_gain or (found.moves and found.cost == self._best.makespan)):
            self._best = plan
        if not self._clock.skips:
            search.take(found)
        elif is_gain:
            timed = Plan.of(search.goals.model.tasks, self._best.decisions)
            search.take(Found(timed, timed.makespan, found.moves))
        else:
            search.take(Found(moves=found.moves))
        if plan is not None and found.moves and not self._swept:
            self._elite.offer(plan, found.cost, narrowing=1 + search.moves / (2_000 * self._size))

    def _constructions(self) -> Iterator[Callable[[], Found]]:
        model, chains, bound, stopped = self._model, self._chains, self._bound, self._stopped
        passes = max(2, min(self._size // 25, 2_000_000 // self._size, 60))
        makers: list[Callable[[], Plan | None]] = [
            partial(back_and_forth, model, chains, haste, passes, bound, stopped) for haste in (0, 3, 10)
        ]
        makers.insert(2, partial(by_projection, model, chains, self._best, bound, stopped))
        for make in makers:
            yield partial(_constructed, make)

    def _searches(self) -> Iterator[Callable[[], Found]]:
        """They lengthen as moves are spent, so the search suits any budget."""
        planned = 0
        for number in count():
            if not (moves := self._search.grant(self._length(planned))):
                return
            planned += moves
            yield self._unit(number, moves, stream(self._search.options.seed, number))

    def _length(self, planned: int) -> int:
        if self._swept:
            return min(self._size + planned // 20, 100 * self._size)
        return min(10 * self._size + 500 + planned // 200, 1_000_000)

    def _unit(self, number: int, moves: int, random: "np.random.Generator") -> Callable[[], Found]:
        if self._swept:
            window = max(_WINDOW, 10 * len(self._chains.available))
            return partial(sweep, self._chains, self._best, window, moves, self._bound, random, self._stopped)

        start: Callable[[], Decisions]
        if number == 0:
            start = partial(Decisions, *self._best.decisions)
        elif number < self._elite.capacity or len(self._elite) < 2:
            start = partial(self._random_start, random)
        else:
            start = partial(relink, self._model, *self._elite.two(random), random)
        return lambda: self._chains.improve(*start()[:2], moves, self._bound, kernel_seed(random), self._stopped)

    def _random_start(self, random: "np.random.Generator") -> Decisions:
        plan = run(Dispatcher(self._model.tasks, random.random(self._size)))
        assert plan is not None
        return plan.decisions


def _constructed(make: Callable[[], Plan | None]) -> Found:
    plan = make()
    return Found() if plan is None else Found(plan, plan.makespan)
