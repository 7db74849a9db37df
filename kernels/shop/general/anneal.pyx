"""Simulated annealing of a window of any shop, for any objective. Every trial that is kept has been timed exactly."""

import numpy as np

from fastplan._kernels.shop.general.working import NODE

cimport cython
from libc.math cimport log
from libc.stdint cimport uint64_t

from fastplan._kernels.common cimport index_t, later, tick_t
from fastplan._kernels.shop.general.moves cimport Moves
from fastplan._kernels.shop.general.working cimport Node, WorkingSolution
from fastplan._kernels.splitmix cimport random_below, random_fraction

cdef double ANY_TASK = 0.03  # the chance that a path starts anywhere, and not where the cost is
cdef double FILLS = 0.95  # the chance that a trial fills gaps. The best schedule may leave one open.
cdef double TIE_BREAK = 0.01, RELIEF = 0.5  # the weights, in the guide, of all ends and of jobs that are nearly on time


cdef struct Term:
    # What the end of one task costs.
    tick_t due
    double slope      # for each tick
    double tardiness  # for each tick past `due`
    double penalty    # for being late at all
    index_t task
    index_t is_job    # whether it counts in the makespan and the greatest lateness


cdef Term _term
TERM = np.asarray(<Term[:1]>&_term).dtype


cdef struct Score:
    double sums
    double guide  # added to the cost, so that the search can cross its plateaus
    tick_t makespan
    tick_t lateness


@cython.final
cdef class Annealing:
    """Between trials, `score` is that of the working solution, and `kept` differs from it only in `unkept`."""

    cdef WorkingSolution solution
    cdef Moves mover
    cdef uint64_t random

    cdef const Term[::1] term  # by task
    cdef const index_t[::1] term_first
    cdef double by_makespan, by_max_lateness, tie_break_weight
    cdef double nearly  # the lateness of a job that is nearly on time
    cdef double recovery  # what the rest of a trial may still win back, once all that it lifted is placed
    cdef tick_t grace, least_makespan, least_lateness

    cdef Score score
    cdef double[::1] cost_share  # by term, cumulative: how much the cost would fall if its task ended sooner
    cdef long long shares_lapse
    cdef index_t path_uses
    cdef double temperature, cooling

    cdef readonly double best
    cdef readonly long long moves
    cdef Node[::1] kept
    cdef index_t[::1] unkept
    cdef unsigned char[::1] is_unkept
    cdef index_t unkept_count

    def __init__(self, window, order, mode, downtimes_before, bint fills, uint64_t seed, double heat, double cooling):
        """The temperature starts at `heat` times the cost of delaying a job by a typical task."""
        objective, tasks = window.objective, len(window.task)
        self.solution = WorkingSolution(window, order, mode, downtimes_before, fills)
        self.mover, self.random = Moves(self.solution, objective.typical, ~seed), seed
        self.term = window.terms
        self.term_first = np.searchsorted(window.terms["task"], np.arange(tasks + 1)).astype(np.int32)
        self.by_makespan, self.by_max_lateness = objective.factors.makespan, objective.factors.max_lateness
        self.least_makespan, self.least_lateness, self.grace = window.least_makespan, window.least_lateness, objective.grace
        self.tie_break_weight = TIE_BREAK * objective.tie_break_weight
        self.nearly, self.recovery = objective.nearly, objective.typical * objective.rate
        self.temperature, self.cooling = heat * self.recovery, cooling
        self.cost_share = np.empty(self.term.shape[0])
        self.kept = self.solution.node[:tasks].copy()
        self.unkept, self.is_unkept = np.empty(tasks, np.int32), np.zeros(tasks, np.uint8)
        self.score = self.scored()
        self.best = self.cost(self.score)

    def run(self, long long moves, double bound):
        """Makes this many more trials, or fewer if the cost falls to the bound."""
        with nogil:
            while moves > 0 and self.best > bound:
                moves -= 1
                self.step()

    def result(self):
        """The nodes of the best schedule so far, and how many tasks have been placed in all."""
        return np.frombuffer(self.kept, NODE).copy(), self.solution.placed

    cdef inline void step(self) noexcept nogil:
        self.moves += 1
        self.temperature *= self.cooling
        if self.path_uses == 0:
            self.mover.trace(self.culprit())
            self.path_uses = 1 + self.mover.length // 4
        self.path_uses -= 1
        if not self.mover.try_one():
            return
        cdef Score score = self.score
        cdef double allowed = self.cost(score) + score.guide - self.temperature * log(1 - random_fraction(&self.random))
        self.solution.begin_retiming(random_fraction(&self.random) < FILLS)
        if self.rescore(&score, allowed + self.recovery) and (
            self.cost(score) + score.guide <= allowed or self.cost(score) < self.best
        ):
            self.note_changes()
            self.solution.keep()
            self.score = score
            if self.cost(score) < self.best:
                self.keep_as_best()
        else:
            self.solution.undo()

    cdef inline double cost(self, Score score) noexcept nogil:
        return score.sums + self.by_makespan * score.makespan + self.by_max_lateness * score.lateness

    cdef inline void add(self, Score* score, const Term* term, tick_t end, double sign) noexcept nogil:
        cdef tick_t lateness = end - term.due
        score.sums += sign * (term.slope * end + term.tardiness * later(lateness, 0))
        if term.is_job:
            score.guide += sign * self.tie_break_weight * end
        if term.penalty and lateness > self.grace:
            score.sums += sign * term.penalty
            score.guide -= sign * RELIEF * term.penalty * self.nearly / (self.nearly + lateness)

    cdef inline Score scored(self) noexcept nogil:
        cdef Score score = Score(0, 0, 0, 0)
        cdef index_t at
        for at in range(self.term.shape[0]):
            self.add(&score, &self.term[at], self.solution.node[self.term[at].task].state.end, 1)
        self.find_greatest(&score)
        return score

    cdef inline void find_greatest(self, Score* score) noexcept nogil:
        cdef index_t at
        score.makespan, score.lateness = self.least_makespan, self.least_lateness
        for at in range(self.term.shape[0]):
            self.raise_greatest(score, &self.term[at], self.solution.node[self.term[at].task].state.end)

    cdef inline void raise_greatest(self, Score* score, const Term* term, tick_t end) noexcept nogil:
        if term.is_job:
            score.makespan, score.lateness = later(score.makespan, end), later(score.lateness, end - term.due)

    cdef inline bint rescore(self, Score* score, double hopeless) noexcept nogil:
        """Times the trial, and follows its score. False if it misses a deadline, or looks hopeless halfway."""
        cdef index_t task, number
        cdef tick_t old, new
        cdef bint has_fallen = False
        cdef const Term* term
        while True:
            task = self.solution.retime()
            if task < 0:
                break
            old, new = self.solution.old_end, self.solution.node[task].state.end
            for number in range(self.term_first[task], self.term_first[task + 1]):
                term = &self.term[number]
                self.add(score, term, old, -1)
                self.add(score, term, new, 1)
                self.raise_greatest(score, term, new)
                has_fallen |= new < old and (old == self.score.makespan or old - term.due == self.score.lateness)
            if self.solution.lifted_count == 0 and self.cost(score[0]) + score.guide > hopeless:
                return False
        if has_fallen and (self.by_makespan or self.by_max_lateness):
            self.find_greatest(score)
        return not self.solution.overran

    cdef inline index_t culprit(self) noexcept nogil:
        """A task that is drawn by its share of the cost, or now and then any task."""
        cdef index_t low = 0, high = self.cost_share.shape[0] - 1, middle
        if random_fraction(&self.random) < ANY_TASK:
            return random_below(&self.random, self.solution.tasks)
        if self.moves >= self.shares_lapse:
            self.share_out()
        cdef double draw = random_fraction(&self.random) * self.cost_share[high]
        while low < high:
            middle = (low + high) >> 1
            if self.cost_share[middle] > draw:
                high = middle
            else:
                low = middle + 1
        return self.term[low].task

    cdef inline void share_out(self) noexcept nogil:
        cdef index_t at
        cdef tick_t end, lateness
        cdef double total = 0, share
        cdef const Term* term
        for at in range(self.term.shape[0]):
            term = &self.term[at]
            end = self.solution.node[term.task].state.end
            lateness = end - term.due
            share = self.tie_break_weight + term.slope
            if lateness > self.grace:
                share += term.tardiness + term.penalty / (self.nearly + lateness)
            if term.is_job:
                share += self.by_makespan * (end == self.score.makespan)
                share += self.by_max_lateness * (lateness == self.score.lateness)
            total += share
            self.cost_share[at] = total
        self.shares_lapse = self.moves + self.term.shape[0] // 8

    cdef inline void note_changes(self) noexcept nogil:
        cdef index_t at, task
        for at in range(self.solution.saved_count):
            task = self.solution.saved_node[at]
            if task < self.solution.tasks and not self.is_unkept[task]:
                self.is_unkept[task], self.unkept[self.unkept_count] = True, task
                self.unkept_count += 1

    cdef inline void keep_as_best(self) noexcept nogil:
        cdef index_t at, task
        self.best = self.cost(self.score)
        for at in range(self.unkept_count):
            task = self.unkept[at]
            self.kept[task], self.is_unkept[task] = self.solution.node[task], False
        self.unkept_count = 0
