"""A search's limits, threads and progress."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

from fastplan._core.errors import InputError
from fastplan._core.options import amount, whole_number
from fastplan._core.seeds import Rng, seed_of
from fastplan._core.workers import Pool, worker_count
from fastplan.shop._bounds import lower_bound
from fastplan.shop._fitting import first_that_fits
from fastplan.shop._model import Model
from fastplan.shop._objective import Goals, Weights, weights_of
from fastplan.shop._plan import Decisions, Found, Plan
from fastplan.shop._rules import RULES, by_rule
from fastplan.shop._schedule import Schedule
from fastplan.shop._search.annealing import AnnealingStrategy
from fastplan.shop._search.first_plans import quick_plan
from fastplan.shop._search.strategy import Piece, Strategy
from fastplan.shop._search.tabu import TabuStrategy
from fastplan.shop._to_schedule import to_schedule

_DEFAULT_SECONDS = 10.0
_PROGRESS_SECONDS = 0.05
# Seconds a task that cannot be cut into slices: to wrap up the last pieces and the result, and to set up a piece.
_WRAP_UP, _SET_UP = 1.5e-7, 3e-7
_SLOWER_UNLESS_PLAIN = 5


@dataclass(frozen=True)
class Options:
    weights: Weights
    deadline: float
    budget: int | None
    seed: int
    threads: int
    progress: Callable[[Schedule], object] | None

    @classmethod
    def checked(
        cls,
        began: float,
        objective: str | Mapping[str, float] | None,
        time_limit: float | None,
        iterations: int | None,
        rng: Rng,
        workers: int | None,
        progress: Callable[[Schedule], object] | None,
    ) -> "Options":
        budget = None if iterations is None else whole_number("iterations", iterations)
        seconds = _DEFAULT_SECONDS if budget is None else math.inf
        if time_limit is not None:
            seconds = amount("time_limit", time_limit)
        if progress is not None and not callable(progress):
            raise InputError(f"progress: expected a function, got {type(progress).__name__}")
        return cls(weights_of(objective), began + seconds, budget, seed_of(rng), worker_count(workers), progress)


def search(model: Model, options: Options, start: Decisions | None) -> Schedule:
    is_fast = model.is_plain and Goals.of(model, options.weights).is_makespan
    size = len(model.job) * (1 if is_fast else _SLOWER_UNLESS_PLAIN)
    deadline, set_up = options.deadline - _WRAP_UP * size, _SET_UP * size

    with Pool(options.threads) as pool:

        def stopped(margin: float = 0) -> bool:
            return pool.stop.is_set() or time.monotonic() + margin >= deadline

        def if_time(piece: Piece) -> Found:
            return Found() if stopped(set_up) else piece()

        def until_done(pieces: Iterator[Piece]) -> Iterator[Piece]:
            while not (strategy.proven or stopped(set_up)) and (piece := next(pieces, None)):
                yield partial(if_time, piece)

        # Calendars that end too soon only loosen the bound.
        bound = pool.start(partial(lower_bound, Goals.of(model, options.weights)))
        model, first = first_that_fits(model, _first_plans(is_fast, start))
        goals = Goals.of(model, options.weights)
        strategy = (TabuStrategy if is_fast else AnnealingStrategy)(goals, first, bound.result(), options.seed, stopped)
        watcher = _Watcher(strategy, options, pool)

        # Without a fixed amount of work there is nothing to repeat, so every worker may have a piece.
        ahead = strategy.ahead if options.budget is not None else max(strategy.ahead, options.threads)
        stages = [(strategy.openings(), 4), (strategy.searches(options.budget), ahead)] if options.budget != 0 else []
        watcher.report()
        for pieces, width in stages:
            for found in pool.in_order(until_done(pieces), width, watcher.report):
                strategy.take(found)
                watcher.report()
                if strategy.proven:
                    break
    return watcher.last()


def _first_plans(is_fast: bool, start: Decisions | None) -> Iterator[Callable[[Model], Plan]]:
    if start is not None:
        yield lambda model: Plan.of(model.tasks, start)
    if is_fast:
        yield quick_plan
    for rule in RULES:
        yield partial(by_rule, rule=rule)


class _Watcher:
    """Turns the best plan into a Schedule, once for each plan, and shows it to `progress`."""

    def __init__(self, strategy: Strategy, options: Options, pool: Pool) -> None:
        self._strategy, self._options, self._pool = strategy, options, pool
        self._shown: tuple[Plan, Schedule] | None = None
        self._next_report = 0.0

    def report(self) -> None:
        progress = self._options.progress
        if progress is None or self._pool.stop.is_set() or time.monotonic() < self._next_report:
            return
        if progress(self.last()):
            self._pool.stop.set()
        self._next_report = time.monotonic() + _PROGRESS_SECONDS

    def last(self) -> Schedule:
        strategy = self._strategy
        if self._shown is None or self._shown[0] is not strategy.best:
            self._shown = strategy.best, to_schedule(strategy.goals, strategy.best, strategy.bound, self._options.seed)
        return replace(self._shown[1], iterations=strategy.moves)
