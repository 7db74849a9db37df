"""Each job's cheapest plan when capacity has a price in each period and no limit: a Lagrangian relaxation."""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from fastplan._kernels.common cimport index_t, later, tick_t


cdef struct Use:
    # One way to do a step. At a delay of d periods it takes `rate` of its pool from period d + begin until d + end.
    double rate
    tick_t pool
    index_t begin
    index_t end


cdef struct Job:
    # At a delay of d periods, it ends no sooner than `base` + d periods, and never before `earliest`.
    tick_t base
    tick_t earliest
    tick_t due
    double slope
    double tardiness
    double penalty


cdef Use _use
cdef Job _job
USE = np.asarray(<Use[:1]>&_use).dtype
JOB = np.asarray(<Job[:1]>&_job).dtype


@cython.final
cdef class PricedJobs:
    """A step's delay is the whole periods by which it ends after the work of its job so far.

    It never falls along a job. Prices are 0 from period `periods` on, so no job needs a longer delay than that.
    """

    cdef const Job[::1] job
    cdef const Use[::1] use
    cdef const index_t[::1] step_first, use_first, least_delay
    cdef tick_t period, grace
    cdef double[:, ::1] cheapest  # by step of one job, and delay: the least price of the steps up to it

    def __init__(self, relaxation):
        self.job, self.step_first, self.least_delay = relaxation.jobs, relaxation.step_first, relaxation.least_delay
        self.use, self.use_first = relaxation.uses, relaxation.use_first
        self.period, self.grace = relaxation.period, relaxation.grace
        self.cheapest = np.zeros((np.diff(relaxation.step_first).max() + 1, relaxation.periods + 1))

    def respond(self, const double[:, ::1] prices):
        """The jobs' least cost, prices included, and by pool and period what they then use."""
        cdef index_t periods = prices.shape[1], job
        cdef double[:, ::1] paid = np.zeros((prices.shape[0], 2 * periods + 2)), rises = np.zeros_like(paid)
        np.cumsum(prices, axis=1, out=np.asarray(paid)[:, 1:periods + 1])
        np.asarray(paid)[:, periods + 1:] = np.asarray(paid)[:, periods, None]
        cdef double total = 0
        with nogil:
            for job in range(self.job.shape[0]):
                total += self.least_cost(job, paid, rises)
        return total, np.cumsum(np.asarray(rises)[:, :periods], axis=1)

    cdef inline double cost(self, const Job* job, index_t delay) noexcept nogil:
        cdef tick_t end = later(job.base + delay * self.period, job.earliest)
        return job.slope * end + job.tardiness * later(end - job.due, 0) + job.penalty * (end - job.due > self.grace)

    cdef inline double price(self, const Use* use, index_t delay, double[:, ::1] paid) noexcept nogil:
        return use.rate * (paid[use.pool, delay + use.end] - paid[use.pool, delay + use.begin])

    cdef double least_cost(self, index_t number, double[:, ::1] paid, double[:, ::1] rises) noexcept nogil:
        cdef const Job* job = &self.job[number]
        cdef index_t first = self.step_first[number], steps = self.step_first[number + 1] - first
        cdef index_t last = self.cheapest.shape[1] - 1, delay = self.least_delay[first + steps - 1]
        cdef index_t step, use, at, chosen
        cdef double least = self.cost(job, delay), value
        cdef double* row
        cdef double* above
        # No delay pays that costs more by itself than the earliest plan does with its prices.
        for step in range(first, first + steps):
            least += self.price(&self.use[self.use_first[step]], self.least_delay[step], paid)
        while delay < last:
            at = (delay + last + 1) >> 1
            if self.cost(job, at) < least:
                delay = at
            else:
                last = at - 1

        for step in range(steps):
            above, row, at = &self.cheapest[step, 0], &self.cheapest[step + 1, 0], self.least_delay[first + step]
            use = self.use_first[first + step]
            for delay in range(at, last + 1):
                row[delay] = self.price(&self.use[use], delay, paid)
            for use in range(use + 1, self.use_first[first + step + 1]):
                for delay in range(at, last + 1):
                    row[delay] = min(row[delay], self.price(&self.use[use], delay, paid))
            least = INFINITY
            for delay in range(at, last + 1):
                row[delay] = least = min(least, row[delay] + above[delay])

        least = INFINITY
        for at in range(self.least_delay[first + steps - 1], last + 1):
            value = self.cheapest[steps, at] + self.cost(job, at)
            if value < least:
                least, delay = value, at
        for step in range(steps - 1, -1, -1):
            row = &self.cheapest[step + 1, 0]
            while delay > self.least_delay[first + step] and row[delay - 1] == row[delay]:
                delay -= 1
            chosen = self.use_first[first + step]
            for use in range(chosen + 1, self.use_first[first + step + 1]):
                if self.price(&self.use[use], delay, paid) < self.price(&self.use[chosen], delay, paid):
                    chosen = use
            rises[self.use[chosen].pool, delay + self.use[chosen].begin] += self.use[chosen].rate
            rises[self.use[chosen].pool, delay + self.use[chosen].end] -= self.use[chosen].rate
        return least
