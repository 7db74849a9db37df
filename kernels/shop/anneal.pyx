"""Simulated annealing for any shop and objective. Every trial is timed exactly.

The temperature steers itself towards a falling share of worse trials kept, so it needs no scale.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, log, pow
from libc.stdint cimport uint64_t

from fastplan._kernels.common cimport NEVER, index_t, later, tick_t
from fastplan._kernels.shop.draft cimport Draft
from fastplan._kernels.shop.moves cimport Moves
from fastplan._kernels.splitmix cimport random_below, random_fraction

cdef double STEERING = 0.005  # how far one worse trial moves the temperature
cdef double ANY_TASK = 0.03  # the chance that a path starts anywhere, and not at a job to blame
cdef double TILT = 0.01, RELIEF = 0.5  # the weights, in the energy, of all ends and of jobs that are nearly on time


cdef struct Score:
    double cost
    double energy  # the cost, tilted so that the search can cross its plateaus
    tick_t makespan
    tick_t lateness


@cython.final
cdef class Annealing:
    cdef Draft draft
    cdef Moves mover
    cdef uint64_t random

    cdef const index_t[::1] job_last
    cdef const tick_t[::1] due
    cdef const double[::1] weight
    cdef double by_makespan, by_tardiness, by_max_lateness, by_late_jobs, by_flow_time, tilt
    cdef double typical, nearly  # a task's time, and the lateness of a job that is nearly on time
    cdef tick_t grace, horizon

    cdef Score score
    cdef double[::1] blame  # by job, cumulative: how much the cost would fall if it ended sooner
    cdef bint blame_is_stale
    cdef index_t path_uses
    cdef double temperature, share, cooling

    cdef readonly double best
    cdef readonly long long moves
    cdef index_t[:, ::1] kept

    def __init__(self, tasks, goals, order, choice, lets, uint64_t seed, double share, double cooling):
        self.draft = Draft(tasks, order, choice, lets)
        self.mover, self.random = Moves(self.draft, ~seed), seed
        self.job_last, self.due, self.weight, self.grace = goals.job_last, goals.due, goals.weight, goals.grace
        self.by_makespan, self.by_tardiness, self.by_max_lateness, self.by_late_jobs, self.by_flow_time = goals.factors
        self.tilt, self.typical = TILT * goals.tilt, goals.typical
        self.nearly = 10 * self.typical
        self.horizon = tasks.hours.horizon
        self.share, self.cooling = share, cooling
        self.blame, self.blame_is_stale = np.empty(len(goals.due)), True
        self.kept = np.empty((3, len(order)), np.int32)
        self.score = self.scored()
        self.keep_as_best()

    def run(self, long long moves, double bound):
        """Makes this many more trials, or fewer if the cost falls to the bound."""
        with nogil:
            while moves > 0 and self.best > bound:
                moves -= 1
                self.step()

    def result(self):
        """The order, choices and `lets` of the best schedule so far."""
        return tuple(np.array(self.kept))

    cdef inline void step(self) noexcept nogil:
        cdef Score score
        cdef double rise
        self.moves += 1
        self.share *= self.cooling
        if self.path_uses == 0:
            self.mover.trace(self.culprit())
            self.path_uses = 1 + self.mover.length // 4
        self.path_uses -= 1
        if self.mover.try_one():
            self.draft.retime()
            score = self.scored()
            rise = score.energy - self.score.energy
            if score.makespan <= self.horizon and (score.cost < self.best or self.accepts(rise)):
                self.draft.keep()
                self.score, self.blame_is_stale = score, True
                if score.cost < self.best:
                    self.keep_as_best()
                return
        self.draft.undo()

    cdef inline bint accepts(self, double rise) noexcept nogil:
        if rise <= 0:
            return True
        if self.temperature == 0:
            self.temperature = self.share * self.typical
        cdef bint kept = rise < -self.temperature * log(1 - random_fraction(&self.random))
        self.temperature *= 1 - STEERING if kept else 1 + STEERING * self.share / (1 - self.share)
        return kept

    cdef inline Score scored(self) noexcept nogil:
        cdef tick_t end, lateness, makespan = 0, worst = -NEVER
        cdef double ends = 0, flow = 0, tardiness = 0, late = 0, relief = 0, cost
        cdef index_t job
        for job in range(self.job_last.shape[0]):
            end = self.draft.node[self.job_last[job]].state.end
            lateness = end - self.due[job]
            makespan, worst = later(makespan, end), later(worst, lateness)
            ends += end
            flow += self.weight[job] * end
            tardiness += self.weight[job] * later(lateness, 0)
            if self.by_late_jobs and lateness > self.grace:
                late += self.weight[job]
                relief += self.weight[job] * self.nearly / (self.nearly + lateness)
        cost = (
            self.by_makespan * makespan + self.by_tardiness * tardiness + self.by_max_lateness * worst
            + self.by_late_jobs * late + self.by_flow_time * flow
        )
        return Score(cost, cost + self.tilt * ends - RELIEF * self.by_late_jobs * relief, makespan, worst)

    cdef inline index_t culprit(self) noexcept nogil:
        """The last task of a job that is drawn by its blame, or now and then any task."""
        cdef index_t low = 0, high = self.blame.shape[0] - 1, middle
        if random_fraction(&self.random) < ANY_TASK:
            return random_below(&self.random, self.draft.tasks)
        if self.blame_is_stale:
            self.lay_blame()
        cdef double draw = random_fraction(&self.random) * self.blame[high]
        while low < high:
            middle = (low + high) >> 1
            if self.blame[middle] > draw:
                high = middle
            else:
                low = middle + 1
        return self.job_last[low]

    cdef inline void lay_blame(self) noexcept nogil:
        cdef index_t job
        cdef tick_t end, lateness
        cdef double total = 0
        for job in range(self.blame.shape[0]):
            end = self.draft.node[self.job_last[job]].state.end
            lateness = end - self.due[job]
            total += self.tilt + self.by_flow_time * self.weight[job]
            if lateness > self.grace:
                total += self.weight[job] * (self.by_tardiness + self.by_late_jobs / (self.nearly + lateness))
            if end == self.score.makespan:
                total += self.by_makespan
            if lateness == self.score.lateness:
                total += self.by_max_lateness
            self.blame[job] = total
        self.blame_is_stale = False

    cdef inline void keep_as_best(self) noexcept nogil:
        cdef index_t task
        self.best = self.score.cost
        for task in range(self.draft.tasks):
            self.kept[0, task] = self.draft.order[task]
            self.kept[1, task], self.kept[2, task] = self.draft.node[task].choice, self.draft.node[task].lets
