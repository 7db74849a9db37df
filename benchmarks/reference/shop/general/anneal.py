"""Simulated annealing of a window of any shop, for any objective."""

import math
from bisect import bisect_right
from copy import copy
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from benchmarks.reference.shop.general.moves import Moves
from benchmarks.reference.shop.general.working import Overrun, WorkingSolution
from benchmarks.reference.splitmix import SplitMix
from fastplan._core.frozen import Indexes
from fastplan.shop._search.general.window import Window

ANY_TASK, FILLS, TIE_BREAK, RELIEF = 0.03, 0.95, 0.01, 0.5


class Term(NamedTuple):
    due: int
    slope: float
    tardiness: float
    penalty: float
    task: int
    is_job: int


@dataclass(slots=True)
class Score:
    sums: float = 0.0
    guide: float = 0.0
    makespan: int = 0
    lateness: int = 0


class Annealing:
    def __init__(
        self,
        window: Window,
        order: Indexes,
        mode: Indexes,
        downtimes_before: Indexes,
        fills: bool,
        seed: int,
        heat: float,
        cooling: float,
    ) -> None:
        self.window, self.objective = window, window.objective
        self.solution = WorkingSolution(window, order, mode, downtimes_before, fills)
        self.mover, self.random = Moves(self.solution, self.objective.typical, ~seed % 2**64), SplitMix(seed)
        self.terms = [Term(*term) for term in window.terms.tolist()]
        self.terms_of: dict[int, list[Term]] = {}
        self.tie_break_weight, self.nearly = TIE_BREAK * self.objective.tie_break_weight, self.objective.nearly
        self.recovery = self.objective.typical * self.objective.rate
        self.temperature, self.cooling = heat * self.recovery, cooling
        self.moves = self.shares_lapse = self.path_uses = 0
        self.score = Score()
        for term in self.terms:
            self.terms_of.setdefault(term.task, []).append(term)
            self.add(self.score, term, self.end(term), 1)
        self.find_greatest(self.score)
        self.keep_as_best()

    def run(self, moves: int, bound: float) -> None:
        for _ in range(moves):
            if self.best > bound:
                self.step()

    def result(self) -> tuple[np.ndarray, int]:
        return np.array(
            self.kept, [("key", np.int64), ("mode", np.int32), ("downtimes_before", np.int32)]
        ), self.solution.placed

    def step(self) -> None:
        self.moves += 1
        self.temperature *= self.cooling
        if self.path_uses == 0:
            self.mover.trace(self.culprit())
            self.path_uses = 1 + len(self.mover.path) // 4
        self.path_uses -= 1
        if not self.mover.try_one():
            return
        allowed = self.cost(self.score) + self.score.guide - self.temperature * math.log(1 - self.random.fraction())
        try:
            score = self.rescored(allowed + self.recovery)
        except Overrun:
            score = None
        if score and (self.cost(score) + score.guide <= allowed or self.cost(score) < self.best):
            self.solution.keep()
            self.score = score
            if self.cost(score) < self.best:
                self.keep_as_best()
        else:
            self.solution.undo()

    def end(self, term: Term) -> int:
        return self.solution.node[term.task].state.end

    def cost(self, score: Score) -> float:
        return (
            score.sums
            + self.objective.factors.makespan * score.makespan
            + self.objective.factors.max_lateness * score.lateness
        )

    def add(self, score: Score, term: Term, end: int, sign: int) -> None:
        lateness = end - term.due
        score.sums += sign * (term.slope * end + term.tardiness * max(lateness, 0))
        if term.is_job:
            score.guide += sign * self.tie_break_weight * end
        if term.penalty and lateness > self.objective.grace:
            score.sums += sign * term.penalty
            score.guide -= sign * RELIEF * term.penalty * self.nearly / (self.nearly + lateness)

    def find_greatest(self, score: Score) -> None:
        jobs = [term for term in self.terms if term.is_job]
        score.makespan = max([self.window.least_makespan, *map(self.end, jobs)])
        score.lateness = max([self.window.least_lateness, *(self.end(term) - term.due for term in jobs)])

    def rescored(self, hopeless: float) -> Score | None:
        score, has_fallen = copy(self.score), False
        for task, old, new in self.solution.retime(self.random.fraction() < FILLS):
            for term in self.terms_of.get(task, ()):
                self.add(score, term, old, -1)
                self.add(score, term, new, 1)
                if term.is_job:
                    score.makespan, score.lateness = max(score.makespan, new), max(score.lateness, new - term.due)
                has_fallen |= new < old and (old == self.score.makespan or old - term.due == self.score.lateness)
            if task in self.terms_of and self.solution.lifted == 0 and self.cost(score) + score.guide > hopeless:
                return None
        if has_fallen and (self.objective.factors.makespan or self.objective.factors.max_lateness):
            self.find_greatest(score)
        return score

    def culprit(self) -> int:
        if self.random.fraction() < ANY_TASK:
            return self.random.below(self.solution.tasks)
        if self.moves >= self.shares_lapse:
            self.shares = list(accumulate(map(self.share, self.terms)))
            self.shares_lapse = self.moves + len(self.terms) // 8
        draw = self.random.fraction() * self.shares[-1]
        return self.terms[min(bisect_right(self.shares, draw), len(self.terms) - 1)].task

    def share(self, term: Term) -> float:
        end, share = self.end(term), self.tie_break_weight + term.slope
        if end - term.due > self.objective.grace:
            share += term.tardiness + term.penalty / (self.nearly + (end - term.due))
        if term.is_job:
            share += self.objective.factors.makespan * (end == self.score.makespan)
            share += self.objective.factors.max_lateness * (end - term.due == self.score.lateness)
        return share

    def keep_as_best(self) -> None:
        self.best = self.cost(self.score)
        self.kept = [(it.key, it.mode, it.downtimes_before) for it in self.solution.node[: self.solution.movable]]
