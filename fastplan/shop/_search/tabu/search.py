"""The least makespan of a classic shop: tabu search, restarted from a pool of good solutions or swept over windows."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count

import numpy as np

from fastplan._core.seeds import kernel_seed, stream
from fastplan._kernels.shop.construct.dispatch import Dispatcher
from fastplan.shop._compiled.objective import Objective
from fastplan.shop._compiled.solution import Encoding, SearchResult, Solution
from fastplan.shop._search.bounds.simple import lower_bound
from fastplan.shop._search.construct.rules import run
from fastplan.shop._search.state import Search
from fastplan.shop._search.tabu.chains import chains_of
from fastplan.shop._search.tabu.construction import back_and_forth, by_projection
from fastplan.shop._search.tabu.elite import Elite, relink
from fastplan.shop._search.tabu.open_time import OpenTime
from fastplan.shop._search.tabu.windows import sweep

# These sizes are empirical, for ten seconds on two cores. A move costs time in proportion to the tasks that it retimes.
_WINDOW = 2_500  # tasks; a shop with more is swept by windows
_ELITE = 12
_TASKS_A_PASS, _MOST_PASSES, _TASKS_IN_ALL_PASSES = 25, 60, 2_000_000  # the last takes about half a second
_NARROWING = 2_000  # moves for each task, by which the pool's spacing has halved
_LONGEST_RUN, _LONGEST_SWEEP = 1_000_000, 100  # moves, and moves for each task


def tabu_search(search: Search) -> None:
    _TabuSearch(search).run()


class _TabuSearch:
    """Its compiled problem, solutions and bound count only the time in which some machine is open."""

    def __init__(self, search: Search) -> None:
        self._search, self._stopped = search, search.stopped
        self._clock = OpenTime(search.objective.compiled)
        self._compiled = compiled = self._clock.compiled
        self._chains, self._elite = chains_of(compiled), Elite(compiled, _ELITE)
        self._best, self._bound, self._size = search.best, search.bound, len(compiled.job)
        if self._clock.skips:
            self._best = self._chains.solution(search.best.order, search.best.mode)
            self._bound = lower_bound(Objective.of(compiled, search.objective.weights))
            search.bound = max(search.bound, self._clock.moment(int(self._bound)))
        self._swept = self._size > _WINDOW

    def run(self) -> None:
        # Each sweep builds on the best so far, so few run at once. Restarts from the pool lose little by lagging.
        for units, ahead in (self._constructions(), 4), (self._searches(), 2 if self._swept else 8):
            for found in self._search.results(units, ahead):
                self._take(found)
                if self._best.makespan <= self._bound:
                    return

    def _take(self, found: SearchResult) -> None:
        solution, search = found.solution, self._search
        is_gain = found.cost < self._best.makespan
        if solution is not None and (is_gain or (found.moves and found.cost == self._best.makespan)):
            self._best = solution
        if not self._clock.skips:
            search.take(found)
        elif is_gain:
            timed = Solution.of(search.objective.compiled.tasks, self._best.encoding)
            search.take(SearchResult(timed, timed.makespan, found.moves))
        else:
            search.take(SearchResult(moves=found.moves))
        if solution is not None and found.moves and not self._swept:
            self._elite.offer(solution, found.cost, narrowing=1 + search.moves / (_NARROWING * self._size))

    def _constructions(self) -> Iterator[Callable[[], SearchResult]]:
        compiled, chains, bound, stopped = self._compiled, self._chains, self._bound, self._stopped
        passes = max(2, min(self._size // _TASKS_A_PASS, _TASKS_IN_ALL_PASSES // self._size, _MOST_PASSES))
        makers: list[Callable[[], Solution | None]] = [
            partial(back_and_forth, compiled, chains, short_task_bias, passes, bound, stopped)
            for short_task_bias in (0, 3, 10)
        ]
        makers.insert(2, partial(by_projection, compiled, chains, self._best, bound, stopped))
        for make in makers:
            yield partial(_constructed, make)

    def _searches(self) -> Iterator[Callable[[], SearchResult]]:
        """They lengthen as moves are spent, so the search suits any budget."""
        planned = 0
        for number in count():
            if not (moves := self._search.grant(self._length(planned))):
                return
            planned += moves
            yield self._unit(number, moves, stream(self._search.options.seed, number))

    def _length(self, planned: int) -> int:
        if self._swept:
            return min(self._size + planned // 20, _LONGEST_SWEEP * self._size)
        return min(10 * self._size + 500 + planned // 200, _LONGEST_RUN)

    def _unit(self, number: int, moves: int, random: "np.random.Generator") -> Callable[[], SearchResult]:
        if self._swept:
            window = max(_WINDOW, 10 * len(self._chains.available))
            return partial(sweep, self._chains, self._best, window, moves, self._bound, random, self._stopped)

        start: Callable[[], Encoding]
        if number == 0:
            start = partial(Encoding, *self._best.encoding)
        elif number < self._elite.capacity or len(self._elite) < 2:
            start = partial(self._random_start, random)
        else:
            start = partial(relink, self._compiled, *self._elite.two(random), random)
        return lambda: self._chains.improve(*start()[:2], moves, self._bound, kernel_seed(random), self._stopped)

    def _random_start(self, random: "np.random.Generator") -> Encoding:
        solution = run(Dispatcher(self._compiled.tasks, random.random(self._size)))
        assert solution is not None
        return solution.encoding


def _constructed(make: Callable[[], Solution | None]) -> SearchResult:
    solution = make()
    return SearchResult() if solution is None else SearchResult(solution, solution.makespan)
