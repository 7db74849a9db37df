"""Cuts a search into numbered pieces of fixed length.

A piece depends on the seed, its number and the results at least `ahead` pieces before it, but never on the clock or on
the number of workers. Pieces lengthen as moves are spent, so the search suits any budget.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from itertools import count
from typing import TypeAlias

import numpy as np

from fastplan._core.seeds import stream
from fastplan.shop._objective import Goals
from fastplan.shop._plan import Found, Plan

Piece: TypeAlias = Callable[[], Found]
Stopped: TypeAlias = Callable[[], bool]


class Strategy(ABC):
    ahead: int

    def __init__(self, goals: Goals, first: Plan, bound: float, seed: int, stopped: Stopped) -> None:
        self.goals, self.bound = goals, bound
        self.best, self.cost, self.moves = first, goals.cost(first.end), 0
        self._model, self._size, self._seed, self._stopped = goals.model, len(first.order), seed, stopped

    @property
    def proven(self) -> bool:
        return self.cost <= self.bound

    def take(self, found: Found) -> None:
        """A search that only equals the best replaces it, so that the next one starts from new ground."""
        self.moves += found.moves
        if found.plan is not None and (found.cost < self.cost or (found.moves and found.cost == self.cost)):
            self.best, self.cost = found.plan, found.cost

    def searches(self, budget: int | None) -> Iterator[Piece]:
        """Pieces whose moves add up to the budget, or without end."""
        planned = 0
        for number in count():
            moves = self._length(planned) if budget is None else min(self._length(planned), budget - planned)
            if moves == 0:
                return
            planned += moves
            yield self._piece(number, moves, stream(self._seed, number))

    @abstractmethod
    def openings(self) -> Iterator[Piece]:
        """Other first plans. They take no moves."""

    @abstractmethod
    def _length(self, planned: int) -> int: ...

    @abstractmethod
    def _piece(self, number: int, moves: int, random: "np.random.Generator") -> Piece: ...
