"""Simulated annealing for any shop and objective."""

import math
from bisect import bisect_right
from typing import NamedTuple

from benchmarks.reference.shop.draft import Draft
from benchmarks.reference.shop.moves import Moves
from benchmarks.reference.splitmix import SplitMix
from fastplan._core.frozen import Indexes
from fastplan.shop._model import Tasks
from fastplan.shop._objective import Goals

STEERING, ANY_TASK, TILT, RELIEF = 0.005, 0.03, 0.01, 0.5


class Score(NamedTuple):
    cost: float
    energy: float
    makespan: int
    lateness: int


class Annealing:
    def __init__(
        self,
        tasks: Tasks,
        goals: Goals,
        order: Indexes,
        choice: Indexes,
        lets: Indexes,
        seed: int,
        share: float,
        cooling: float,
    ) -> None:
        self.draft = Draft(tasks, order, choice, lets)
        self.mover, self.random = Moves(self.draft, 2**64 - 1 - seed), SplitMix(seed)
        self.jobs = list(zip(goals.job_last.tolist(), goals.due.tolist(), goals.weight.tolist(), strict=True))
        self.by, self.grace, self.horizon = goals.factors, goals.grace, tasks.hours.horizon
        self.tilt, self.typical, self.nearly = TILT * goals.tilt, goals.typical, 10 * goals.typical
        self.share, self.cooling, self.temperature = share, cooling, 0.0
        self.blame: list[float] = []
        self.moves = self.path_uses = 0
        self.score = self.scored()
        self.keep_as_best()

    def run(self, moves: int, bound: float) -> None:
        while moves > 0 and self.best > bound:
            moves -= 1
            self.step()

    def result(self) -> tuple[list[int], ...]:
        return self.kept

    def step(self) -> None:
        self.moves += 1
        self.share *= self.cooling
        if self.path_uses == 0:
            self.mover.trace(self.culprit())
            self.path_uses = 1 + len(self.mover.path) // 4
        self.path_uses -= 1
        if self.mover.try_one():
            self.draft.retime()
            score = self.scored()
            rise = score.energy - self.score.energy
            if score.makespan <= self.horizon and (score.cost < self.best or self.accepts(rise)):
                self.draft.keep()
                self.score, self.blame = score, []
                if score.cost < self.best:
                    self.keep_as_best()
                return
        self.draft.undo()

    def accepts(self, rise: float) -> bool:
        if rise <= 0:
            return True
        self.temperature = self.temperature or self.share * self.typical
        kept = rise < -self.temperature * math.log(1 - self.random.fraction())
        self.temperature *= 1 - STEERING if kept else 1 + STEERING * self.share / (1 - self.share)
        return kept

    def scored(self) -> Score:
        by, makespan, worst = self.by, 0, -(2**63)
        ends = flow = tardiness = late = relief = 0.0
        for last, due, weight in self.jobs:
            end = self.draft.node[last].state.end
            lateness = end - due
            makespan, worst = max(makespan, end), max(worst, lateness)
            ends += end
            flow += weight * end
            tardiness += weight * max(lateness, 0)
            if by.late_jobs and lateness > self.grace:
                late += weight
                relief += weight * self.nearly / (self.nearly + lateness)
        cost = by.makespan * makespan + by.tardiness * tardiness + by.max_lateness * worst
        cost = cost + by.late_jobs * late + by.flow_time * flow
        return Score(cost, cost + self.tilt * ends - RELIEF * by.late_jobs * relief, makespan, worst)

    def culprit(self) -> int:
        if self.random.fraction() < ANY_TASK:
            return self.random.below(self.draft.tasks)
        if not self.blame:
            self.lay_blame()
        return self.jobs[bisect_right(self.blame, self.random.fraction() * self.blame[-1], hi=len(self.jobs) - 1)][0]

    def lay_blame(self) -> None:
        by, total = self.by, 0.0
        for last, due, weight in self.jobs:
            end = self.draft.node[last].state.end
            lateness = end - due
            total += self.tilt + by.flow_time * weight
            if lateness > self.grace:
                total += weight * (by.tardiness + by.late_jobs / (self.nearly + lateness))
            if end == self.score.makespan:
                total += by.makespan
            if lateness == self.score.lateness:
                total += by.max_lateness
            self.blame.append(total)

    def keep_as_best(self) -> None:
        nodes = self.draft.node[: self.draft.tasks]
        self.best = self.score.cost
        self.kept = self.draft.order.copy(), [it.choice for it in nodes], [it.lets for it in nodes]
