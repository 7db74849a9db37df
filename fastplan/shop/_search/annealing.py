"""The search for any shop and any objective."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from fastplan._core.seeds import kernel_seed
from fastplan._kernels.shop.anneal import Annealing
from fastplan._kernels.shop.dispatch import Dispatcher
from fastplan.shop._objective import Goals
from fastplan.shop._plan import Decisions, Found, Plan, sorted_by
from fastplan.shop._rules import RULES, priorities, run
from fastplan.shop._search.elite import Elite, relink
from fastplan.shop._search.priorities import refine
from fastplan.shop._search.strategy import Piece, Stopped, Strategy

_SLICE = 1_000_000  # tasks that may be timed between two looks at the clock
X = dict(
    mc=0.3,
    gw=0.1,
    jf=0.25,
    rush=0.1,
    reach=0.4,
    ex=0.3,
    tilt=0.05,
    eta=0.02,
    anyt=0.03,
    t0=1,
    late=10,
    relief=0.5,
    L=50,
    G=20,
    hot=0.15,
    cold=0.01,
    pop=0,
    A=2,
    N=20000,
    R=0,
    RM=0,
    full=1000,
    hp=0.5,
)


class AnnealingStrategy(Strategy):
    def __init__(self, goals: Goals, first: Plan, bound: float, seed: int, stopped: Stopped) -> None:
        super().__init__(goals, first, bound, seed, stopped)
        self.ahead = X["A"]
        self._elite = Elite(self._model, X["pop"] or 2)

    def take(self, found: Found) -> None:
        super().take(found)
        if found.plan is not None and found.moves and X["pop"]:
            self._elite.offer(found.plan, found.cost, narrowing=1 + self.moves / (X["N"] * self._size))

    def openings(self) -> Iterator[Piece]:
        for rule in RULES:
            yield partial(self._dispatched, rule)
        for k in range(X["R"]):
            yield partial(refine, self.goals, k, X, self._seed, self._stopped)

    def _dispatched(self, rule: str) -> Found:
        plan = run(Dispatcher(self._model.tasks, *priorities(self._model, rule)), self._stopped)
        if plan is None or plan.makespan > self._model.tasks.hours.horizon:
            return Found()
        return Found(plan, self.goals.cost(plan.end))

    def _length(self, planned: int) -> int:
        return min(X["L"] * self._size + 1000 + planned // X["G"], 10_000_000)

    def _piece(self, number: int, moves: int, random: np.random.Generator) -> Piece:
        best = self.best
        start: Callable[[], Decisions] = lambda: best.decisions._replace(order=sorted_by(best.start, best.order))
        if X["pop"] and number >= self._elite.capacity and len(self._elite) >= 2:
            start = partial(relink, self._model, *self._elite.two(random), random)
        return lambda: self._anneal(start(), moves, kernel_seed(random))

    def _anneal(self, start: Decisions, moves: int, seed: int) -> Found:
        tasks = self._model.tasks
        heat = min(1, moves / self._size / X["full"]) ** X["hp"]
        hot, cold = X["hot"] * heat, X["cold"] * heat
        search = Annealing(
            tasks, self.goals, *start, seed, hot, (cold / hot) ** (1 / moves), np.array(list(X.values())[:12], float)
        )
        while search.moves < moves and search.best > self.bound and not self._stopped():
            search.run(min(1 + _SLICE // self._size, moves - search.moves), self.bound)
        plan = Plan.of(tasks, Decisions(*search.result()))
        if plan.makespan > tasks.hours.horizon:
            return Found(moves=search.moves)
        return Found(plan, self.goals.cost(plan.end), search.moves)
