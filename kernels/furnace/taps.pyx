"""Samples, enumerates and anneals tapping schedules. All memory is taken when a Planner is made."""

import numpy as np

from libc.math cimport INFINITY, fabs, isfinite, log, pow
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memcpy

from fastplan._kernels.furnace.lanes cimport LANES, MOST_HEATS, Lanes, build_network, cost_of_lane, draw_lane, sort_lanes
from fastplan._kernels.furnace.measures cimport Aim, Tap, cost_of_taps
from fastplan._kernels.furnace.moves cimport move
from fastplan._kernels.furnace.plan cimport Plan, append, clear, complete, cut, list_taps, stranded
from fastplan._kernels.splitmix cimport random_bits, random_fraction

cdef struct Entry:
    int faults  # stranded furnaces, and taps or targets without a partner; fewer always wins
    double cost
    int64_t number  # of the sample, or of the place where the plan is saved
    uint64_t fingerprint

cdef enum:
    CACHE_LINE = 128
    PROBES = 40


cdef class Scorer:
    """Measures up to `room` taps."""

    cdef Aim aim
    cdef list held

    def __init__(self, aim, int room):
        self.held = []
        self.aim.criterion = aim.code
        self.aim.series = 1 if aim.weights is None else len(aim.weights)
        self.aim.weight = <double*>self.view(aim.weights)
        self.aim.last = <double*>self.view(aim.last)
        self.aim.position = <double*>self.view(aim.positions)
        self.aim.neighbour_gap = aim.neighbour_gap
        self.aim.threshold = aim.threshold
        self.aim.expectations = len(aim.expected)
        self.aim.expected = <double*>self.view(aim.expected)
        self.aim.wanted = aim.wanted
        self.aim.target = <double*>self.view(aim.targets)
        self.aim.target_grade = <int*>self.view(aim.target_grades)
        self.aim.grade_penalty = aim.grade_penalty
        self.aim.ordered = <Tap*>self.take(room * sizeof(Tap))
        self.aim.grouped = <Tap*>self.take(room * sizeof(Tap))
        self.aim.key = <int*>self.take(room * sizeof(int))
        self.aim.first = <int*>self.take((max(2 * room, self.aim.series) + 2) * sizeof(int))
        self.aim.gap = <double*>self.take(room * sizeof(double))

    cdef char* view(self, array) except? NULL:
        if array is None:
            return NULL
        self.held.append(array)
        return <char*><size_t>array.ctypes.data

    cdef char* take(self, size_t size) except NULL:
        """Zeroed memory that shares no cache line with another thread's."""
        return self.view(np.zeros(size + 2 * CACHE_LINE, np.uint8)) + <int>CACHE_LINE


def cost(aim, const double[::1] times, const int[::1] furnaces, const int[::1] grades):
    cdef int at, count = times.shape[0]
    cdef Scorer scorer = Scorer(aim, count)
    cdef Tap* taps = <Tap*>scorer.take(count * sizeof(Tap))
    cdef double found
    with nogil:
        for at in range(count):
            taps[at].time, taps[at].furnace, taps[at].grade = times[at], furnaces[at], grades[at]
        found = cost_of_taps(&scorer.aim, taps, count)
    return found


cdef class Planner(Scorer):
    """One thread's plan, and the `keep` best different plans that it has met."""

    cdef Plan plan
    cdef Lanes* lanes  # NULL unless they can screen samples
    cdef Entry* best  # in rising order
    cdef int keep, kept, heats, faults
    cdef double cost, enough
    cdef int* saved  # `keep` states, and one more to undo a move
    cdef uint64_t seed, random
    cdef readonly bint is_satisfied
    cdef readonly int64_t tried

    def __init__(self, shop, aim, int keep, double enough, uint64_t seed):
        cdef Plan* plan = &self.plan
        plan.furnaces, plan.grades = shop.durations.shape
        plan.depth, plan.horizon, plan.capped, plan.ordered = shop.depth, shop.horizon, shop.is_capped, shop.orders.sum()
        Scorer.__init__(self, aim, plan.furnaces * plan.depth)
        plan.free_at = <double*>self.view(shop.free_at)
        plan.duration = <double*>self.view(shop.durations)
        plan.transfer = <double*>self.view(shop.transfer)
        plan.allowed = <int*>self.view(shop.allowed)
        plan.choice = <int*>self.view(shop.choice)
        plan.choices = <int*>self.view(shop.choices)
        plan.orders = <int*>self.view(shop.orders)
        plan.size = plan.furnaces + plan.grades + plan.furnaces * plan.depth
        plan.count = <int*>self.take(plan.size * sizeof(int))
        plan.left = plan.count + plan.furnaces
        plan.grade = plan.left + plan.grades
        plan.clock = <double*>self.take(plan.furnaces * sizeof(double))
        plan.waiting = <int*>self.take(plan.furnaces * sizeof(int))
        plan.candidate = <int*>self.take(plan.grades * sizeof(int))
        plan.seen = <int*>self.take(plan.grades * sizeof(int))
        plan.taps = <Tap*>self.take(plan.furnaces * plan.depth * sizeof(Tap))
        self.best = <Entry*>self.take(keep * sizeof(Entry))
        self.saved = <int*>self.take((keep + 1) * plan.size * sizeof(int))
        self.keep, self.enough, self.seed, self.random = keep, enough, seed, seed
        if not plan.capped and plan.horizon == INFINITY and 2 <= shop.heats <= MOST_HEATS:
            if aim.weights is None and aim.positions is None and aim.wanted < 0:
                self.lanes = <Lanes*>self.take(sizeof(Lanes))
                build_network(self.lanes, shop.heats)

    def shortlist(self):
        """The faults, cost and number of each of the best plans."""
        return [(self.best[at].faults, self.best[at].cost, self.best[at].number) for at in range(self.kept)]

    def replay(self, int64_t number):
        """The rows of the sample with this number."""
        self.draw(number)
        return self.rows(self.plan.count)

    def recall(self, int64_t number):
        """The rows of a plan that `start`, `enumerate` or `anneal` put on the shortlist."""
        return self.rows(self.saved + number * self.plan.size)

    def sample(self, int64_t low, int64_t high):
        cdef int64_t number
        with nogil:
            for number in range(low, high):
                if self.is_satisfied:
                    break
                if self.lanes != NULL and self.is_screened_out(number, (number - low) % LANES):
                    self.tried += 1
                    continue
                self.draw(number)
                self.judge()
                self.offer(number)

    def start(self, rows):
        """Takes as much of these rows of allowed grades as the orders and the horizon allow, and completes them."""
        cdef int furnace, grade
        clear(&self.plan)
        for furnace, row in enumerate(rows):
            for grade in row[:self.plan.depth]:
                if self.plan.left[grade] > 0:
                    append(&self.plan, furnace, grade)
        with nogil:
            complete(&self.plan, &self.random)
            self.judge()
            self.offer(-1)

    def enumerate(self, const int[::1] first, const int[:, ::1] rows, int64_t low, int64_t high):
        """Tries the numbered combinations of a row for each furnace. A row ends at -1, and a furnace's begin at `first`."""
        cdef Plan* plan = &self.plan
        cdef int* digit = plan.waiting
        cdef int furnace
        cdef int64_t _, rest = low
        with nogil:
            clear(plan)
            for furnace in range(plan.furnaces):
                digit[furnace] = first[furnace] + rest % (first[furnace + 1] - first[furnace])
                rest //= first[furnace + 1] - first[furnace]
                self.set_row(furnace, &rows[digit[furnace], 0])
            for _ in range(low, high):
                if self.is_satisfied:
                    break
                if not plan.capped or self.keeps_orders():
                    self.judge()
                    if not plan.capped or self.is_full():
                        self.offer(-1)
                for furnace in range(plan.furnaces):
                    digit[furnace] = digit[furnace] + 1 if digit[furnace] + 1 < first[furnace + 1] else first[furnace]
                    self.set_row(furnace, &rows[digit[furnace], 0])
                    if digit[furnace] != first[furnace]:
                        break

    def typical_step(self):
        """The geometric mean of what a move from the current plan changes, which sets the scale of temperatures."""
        cdef int* undo = self.saved + self.keep * self.plan.size
        cdef double total = 0, here, step
        cdef int _, steps = 0
        with nogil:
            self.aim.guided, self.aim.to_beat = True, -self.cost
            here = self.judge()
            memcpy(undo, self.plan.count, self.plan.size * sizeof(int))
            for _ in range(PROBES if self.heats else 0):
                move(&self.plan, &self.random)
                complete(&self.plan, &self.random)
                step = fabs(self.judge() - here)
                if isfinite(step) and step > 1e-9 * fabs(here):
                    total, steps = total + log(step), steps + 1
                memcpy(self.plan.count, undo, self.plan.size * sizeof(int))
            self.judge()
        return np.exp(total / steps) if steps else 0.0

    def anneal(self, double hottest, double cooling, int64_t low, int64_t high):
        """Makes moves `low` to `high` from the current plan. Move k has the temperature hottest * cooling ** k."""
        cdef int* undo = self.saved + self.keep * self.plan.size
        cdef double here, there, temperature = hottest * pow(cooling, low)
        cdef int faults
        cdef int64_t _
        with nogil:
            here, faults = self.judge(), self.faults
            for _ in range(low, high if self.heats else low):
                if self.is_satisfied:
                    break
                memcpy(undo, self.plan.count, self.plan.size * sizeof(int))
                move(&self.plan, &self.random)
                complete(&self.plan, &self.random)
                there = self.judge()
                self.offer(-1)
                if self.faults < faults or self.faults == faults and (
                    there <= here or there < here - temperature * log(1 - random_fraction(&self.random))
                ):
                    here, faults = there, self.faults
                else:
                    memcpy(self.plan.count, undo, self.plan.size * sizeof(int))
                temperature *= cooling

    cdef tuple rows(self, int* state):
        cdef int* grade = state + self.plan.furnaces + self.plan.grades
        cdef int furnace, at
        return tuple([
            tuple([grade[furnace * self.plan.depth + at] for at in range(state[furnace])])
            for furnace in range(self.plan.furnaces)
        ])

    cdef inline uint64_t stream(self, int64_t number) noexcept nogil:
        cdef uint64_t random = self.seed + number
        return random_bits(&random)

    cdef inline bint is_screened_out(self, int64_t number, int lane) noexcept nogil:
        """Whether the sample can't enter the shortlist. Lane 0 draws the following samples too."""
        cdef int at
        if lane == 0:
            for at in range(LANES):
                draw_lane(self.lanes, at, &self.plan, self.stream(number + at))
            sort_lanes(self.lanes)
        return self.kept == self.keep and cost_of_lane(self.lanes, lane, &self.aim) >= self.best[self.kept - 1].cost

    cdef inline void draw(self, int64_t number) noexcept nogil:
        cdef uint64_t random = self.stream(number)
        clear(&self.plan)
        complete(&self.plan, &random)

    cdef inline void set_row(self, int furnace, const int* row) noexcept nogil:
        cut(&self.plan, furnace, 0)
        while row[0] >= 0:
            append(&self.plan, furnace, row[0])
            row += 1

    cdef inline bint keeps_orders(self) noexcept nogil:
        cdef int grade
        for grade in range(self.plan.grades):
            if self.plan.left[grade] < 0:
                return False
        return True

    cdef inline bint is_full(self) noexcept nogil:
        """Whether no heat can be added to the judged plan."""
        cdef Plan* plan = &self.plan
        cdef int furnace, at
        if plan.horizon == INFINITY:
            return not stranded(plan, self.heats)
        for furnace in range(plan.furnaces):
            for at in range(plan.choices[furnace] if plan.clock[furnace] < plan.horizon else 0):
                if plan.left[plan.choice[furnace * plan.grades + at]] > 0:
                    return False
        return True

    cdef double judge(self) noexcept nogil:
        """Sets the plan's heats, faults and cost, and returns what a search should lower."""
        self.heats = list_taps(&self.plan)
        self.faults = stranded(&self.plan, self.heats)
        if self.aim.wanted >= 0:
            self.faults += (self.plan.furnaces + 1) * abs(self.heats - self.aim.wanted)
        self.cost = cost_of_taps(&self.aim, self.plan.taps, self.heats)
        return self.cost + self.aim.roughness

    cdef inline bint beats(self, Entry* entry) noexcept nogil:
        return self.faults < entry.faults or self.faults == entry.faults and self.cost < entry.cost

    cdef void offer(self, int64_t number) noexcept nogil:
        """Lists the judged plan if it is new and good. Without a sample's number, the plan itself is saved."""
        cdef uint64_t fingerprint = 0
        cdef int at
        self.tried += 1
        if self.kept == self.keep and not self.beats(&self.best[self.kept - 1]):
            return
        for at in range(self.heats):
            fingerprint += self.plan.taps[at].furnace * self.plan.grades + self.plan.taps[at].grade
            fingerprint = random_bits(&fingerprint)
        for at in range(self.kept):
            if self.best[at].fingerprint == fingerprint:
                return
        if number < 0:
            number = self.kept if self.kept < self.keep else self.best[self.kept - 1].number
            memcpy(self.saved + number * self.plan.size, self.plan.count, self.plan.size * sizeof(int))
        self.kept = min(self.kept + 1, self.keep)
        at = self.kept - 1
        while at and self.beats(&self.best[at - 1]):
            self.best[at] = self.best[at - 1]
            at -= 1
        self.best[at] = Entry(self.faults, self.cost, number, fingerprint)
        self.is_satisfied = self.best[0].faults == 0 and self.enough > -INFINITY and self.best[0].cost <= self.enough
