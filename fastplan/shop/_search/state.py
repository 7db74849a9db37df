"""A search under way: its limits, its threads, and the best that it has found.

A search method cuts its work into units of a fixed number of moves. A unit depends on the seed, its number and the
results at least `ahead` units before it, but never on the number of workers. With a budget of moves it doesn't depend
on the clock either, so such a run can be repeated.
"""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from fastplan._core.workers import Pool
from fastplan.shop._objective import Goals
from fastplan.shop._plan import Found, Plan
from fastplan.shop._schedule import Schedule
from fastplan.shop._search.options import Options
from fastplan.shop._to_schedule import to_schedule

T = TypeVar("T")

_PROGRESS_SECONDS = 0.05
# Seconds a task of a plain shop that cannot be cut into slices: to wrap up the result, and to set up a unit of work.
_WRAP_UP, _SET_UP = 1.5e-7, 3e-7
_SLOWER_UNLESS_PLAIN = 5


class Search:
    def __init__(self, goals: Goals, first: Plan, bound: float, options: Options, pool: Pool, moves: int = 0) -> None:
        self.goals, self.bound, self.options = goals, bound, options
        self.best, self.cost = first, goals.cost(first.end)
        self.moves = self._granted = moves
        self._pool = pool
        size = len(first.order) * (1 if goals.model.is_plain and goals.is_makespan else _SLOWER_UNLESS_PLAIN)
        self._deadline, self._set_up = options.seconds - _WRAP_UP * size, _SET_UP * size
        self._history = [(self.seconds, self.cost)]
        self._shown: tuple[Plan, float, Schedule] | None = None
        self._next_report = 0.0

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.options.began

    @property
    def moves_left(self) -> float:
        return math.inf if self.options.budget is None else self.options.budget - self._granted

    @property
    def is_over(self) -> bool:
        return self.cost <= self.bound or self.stopped(self._set_up)

    def stopped(self, margin: float = 0) -> bool:
        """Whether units of work must return. If one then brings a better plan, patience begins anew."""
        seconds = self.seconds
        is_stalled = seconds - self._history[-1][0] >= self.options.patience
        return self._pool.stop.is_set() or seconds + margin >= self._deadline or is_stalled

    def grant(self, moves: int) -> int:
        """As many of these moves as the budget still has."""
        moves = int(min(moves, self.moves_left))
        self._granted += moves
        return moves

    def results(self, units: Iterable[Callable[[], T]], ahead: int) -> Iterator[T]:
        """Of the units in their order, until they or the search come to an end."""
        # Without a budget there is nothing to repeat, so every worker may have a unit.
        ahead = ahead if self.options.budget is not None else max(ahead, self.options.threads)
        waiting, is_spent = iter(units), False

        def until_over() -> Iterator[Callable[[], list[T]]]:
            nonlocal is_spent
            while not self.is_over and not (is_spent := (unit := next(waiting, None)) is None):
                assert unit is not None
                yield partial(self._if_time, unit)

        while not (self.is_over or is_spent):
            for result in self._pool.in_order(until_over(), ahead, self.report):
                yield from result
                self.report()
                if self.cost <= self.bound:
                    return

    def _if_time(self, unit: Callable[[], T]) -> list[T]:
        return [] if self.stopped(self._set_up) else [unit()]

    def take(self, found: Found) -> None:
        """A search that only equals the best replaces it, so that the next one starts from new ground."""
        self.moves += found.moves
        if found.plan is None or found.plan.makespan > self.goals.horizon:
            return
        if found.cost < self.cost:
            self._history.append((self.seconds, found.cost))
        if found.cost < self.cost or (found.moves and found.cost == self.cost):
            self.best, self.cost = found.plan, found.cost

    def report(self) -> None:
        progress = self.options.progress
        if progress is None or self._pool.stop.is_set() or time.monotonic() < self._next_report:
            return
        if progress(self.schedule()):
            self._pool.stop.set()
        self._next_report = time.monotonic() + _PROGRESS_SECONDS

    def schedule(self) -> Schedule:
        if self._shown is None or self._shown[0] is not self.best or self._shown[1] != self.bound:
            self._shown = self.best, self.bound, to_schedule(self.goals, self.best, self.bound, self.options.seed)
        shown = self._shown[2]
        # The last row is the objective to the digit. Gains that only rounding made are left out.
        earlier = [(seconds, self.goals.in_units(cost)) for seconds, cost in self._history[:-1]]
        history = np.array([*earlier, (self._history[-1][0], shown.objective)])
        is_gain = np.append(history[:-1, 1] > np.maximum.accumulate(history[:0:-1, 1])[::-1], True)
        return replace(shown, iterations=self.moves, seconds=self.seconds, history=history[is_gain])
