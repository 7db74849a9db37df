"""The search's limits, threads and progress. What it tries is in `_search`."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

from fastplan._core.errors import InputError
from fastplan._core.options import amount, instance_of, one_of, whole_number
from fastplan._core.seeds import Rng, seed_of
from fastplan._core.workers import Pool, worker_count
from fastplan.shop._bounds import makespan_bound
from fastplan.shop._objective import OBJECTIVES
from fastplan.shop._plan import Plan
from fastplan.shop._schedule import Schedule
from fastplan.shop._search.chains import chains_of
from fastplan.shop._search.first_plans import quick_plan
from fastplan.shop._search.strategy import Piece, Strategy
from fastplan.shop._shop import Shop
from fastplan.shop._to_schedule import to_schedule
from fastplan.shop._warm_start import warm_start

_DEFAULT_SECONDS = 10.0
_PROGRESS_SECONDS = 0.05
# Seconds a task that cannot be cut into slices: to wrap up the last pieces and the result, and to set up a piece.
_WRAP_UP, _SET_UP = 1.5e-7, 3e-7


def solve(
    shop: Shop,
    *,
    objective: str | Mapping[str, float] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    initial: Schedule | None = None,
    rng: Rng = None,
    workers: int | None = None,
    progress: Callable[[Schedule], object] | None = None,
) -> Schedule:
    """Search for the best schedule, on all cores.

    The run ends at `time_limit` (seconds, for the whole call) or after `iterations` (moves, summed over the workers),
    whichever comes first; after 10 s if neither is given; and at once when the lower bound is met. The first schedule
    is always completed. The same `rng` and `iterations` give the same schedule for any `workers`.

    The search starts from `initial`, if given, and never returns anything worse. `progress` is called on the calling
    thread, about twenty times a second, with the best schedule so far. It stops the run by returning True.

    The method is tabu search on the critical path, restarted by path relinking (Peng, Lü and Cheng 2015).

    >>> solve(Shop.from_arrays([[0, 1, 2]] * 3, [[7, 3, 2], [4, 8, 3], [3, 4, 5]]), iterations=1000).makespan
    20.0
    """
    began = time.monotonic()
    instance_of("shop", shop, Shop)
    for name in [objective] if isinstance(objective, str) else objective or []:
        one_of("objective", name, OBJECTIVES)
    budget = None if iterations is None else whole_number("iterations", iterations)
    seconds = _DEFAULT_SECONDS if budget is None else math.inf
    if time_limit is not None:
        seconds = amount("time_limit", time_limit)
    if progress is not None and not callable(progress):
        raise InputError(f"progress: expected a function, got {type(progress).__name__}")
    seed, threads, model = seed_of(rng), worker_count(workers), shop._model
    start = None if initial is None else warm_start(shop, initial)
    deadline = began + seconds - _WRAP_UP * shop.operation_count
    set_up = _SET_UP * shop.operation_count

    with Pool(threads) as pool:

        def stopped(margin: float = 0) -> bool:
            return pool.stop.is_set() or time.monotonic() + margin >= deadline

        def if_time(piece: Piece) -> tuple[Plan | None, int]:
            return (None, 0) if stopped(set_up) else piece()

        bound = pool.start(lambda: makespan_bound(model))
        first = quick_plan(model) if start is None else chains_of(model).plan(*start)
        strategy = Strategy(model, first, bound.result(), seed, stopped)
        watcher = _Watcher(shop, strategy, seed, progress, pool)

        def until_done(pieces: Iterator[Piece]) -> Iterator[Piece]:
            while not (strategy.proven or stopped(set_up)) and (piece := next(pieces, None)):
                yield partial(if_time, piece)

        # Without a fixed amount of work there is nothing to repeat, so every worker may have a piece.
        ahead = strategy.ahead if budget is not None else max(strategy.ahead, threads)
        watcher.report()
        for pieces, width in [(strategy.openings(), 4), (strategy.searches(budget), ahead)] if budget != 0 else []:
            for found in pool.in_order(until_done(pieces), width, watcher.report):
                strategy.take(*found)
                watcher.report()
                if strategy.proven:
                    break
    return watcher.last()


class _Watcher:
    """Turns the best plan into a Schedule, once for each plan, and shows it to `progress`."""

    def __init__(
        self, shop: Shop, strategy: Strategy, seed: int, progress: Callable[[Schedule], object] | None, pool: Pool
    ) -> None:
        self._shop, self._strategy, self._seed, self._progress, self._pool = shop, strategy, seed, progress, pool
        self._shown: tuple[Plan, Schedule] | None = None
        self._next_report = 0.0

    def report(self) -> None:
        if self._progress is None or self._pool.stop.is_set() or time.monotonic() < self._next_report:
            return
        if self._progress(self.last()):
            self._pool.stop.set()
        self._next_report = time.monotonic() + _PROGRESS_SECONDS

    def last(self) -> Schedule:
        best = self._strategy.best
        if self._shown is None or self._shown[0] is not best:
            self._shown = best, to_schedule(self._shop, best, self._strategy.bound, self._seed)
        return replace(self._shown[1], iterations=self._strategy.moves)
