"""The search for any shop and any objective: ever longer and hotter runs of annealing, each from the best so far."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from fastplan._core.seeds import kernel_seed
from fastplan._kernels.shop.anneal import Annealing
from fastplan._kernels.shop.dispatch import Dispatcher
from fastplan.shop._plan import Decisions, Found, Plan, sorted_by
from fastplan.shop._rules import RULES, priorities, run
from fastplan.shop._search.strategy import Piece, Strategy

_SLICE = 250_000  # tasks that may be timed between two looks at the clock
_HOT, _COLD = 0.5, 0.05  # the share of worse trials kept, as a run begins and ends
_FULL_HEAT = 1000  # moves a task. A shorter run starts cooler, for it has no time to mend what heat would break.
_LONGEST_RUN = 20_000_000


class AnnealingStrategy(Strategy):
    ahead = 2

    def openings(self) -> Iterator[Piece]:
        for rule in RULES:
            yield partial(self._dispatched, rule)

    def _dispatched(self, rule: str) -> Found:
        plan = run(Dispatcher(self._model.tasks, *priorities(self._model, rule)), self._stopped)
        return Found() if plan is None else self._found(plan, 0)

    def _length(self, planned: int) -> int:
        return min(1000 + 10 * self._size + planned // 4, _LONGEST_RUN)

    def _piece(self, number: int, moves: int, random: "np.random.Generator") -> Piece:
        return partial(self._anneal, self.best, moves, kernel_seed(random))

    def _anneal(self, start: Plan, moves: int, seed: int) -> Found:
        tasks = self._model.tasks
        heat = math.sqrt(min(1, moves / self._size / _FULL_HEAT))
        decisions = start.decisions._replace(order=sorted_by(start.start, start.order))
        search = Annealing(tasks, self.goals, *decisions, seed, _HOT * heat, (_COLD / _HOT) ** (1 / moves))
        while search.moves < moves and search.best > self.bound and not self._stopped():
            search.run(min(1 + _SLICE // self._size, moves - search.moves), self.bound)
        return self._found(Plan.of(tasks, Decisions(*search.result())), search.moves)

    def _found(self, plan: Plan, moves: int) -> Found:
        if plan.makespan > self._model.tasks.hours.horizon:
            return Found(moves=moves)
        return Found(plan, self.goals.cost(plan.end), moves)
