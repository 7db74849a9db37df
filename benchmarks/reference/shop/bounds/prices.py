"""Each job's cheapest plan when capacity has a price in each period and no limit."""

import math
from itertools import accumulate, pairwise

import numpy as np

from fastplan._core.frozen import Floats
from fastplan.shop._search.bounds.relaxation import Relaxation


class PricedJobs:
    def __init__(self, relaxation: Relaxation) -> None:
        self.relaxation, uses = relaxation, relaxation.uses.tolist()
        self.uses = [uses[low:high] for low, high in pairwise(relaxation.use_first.tolist())]
        self.least_delay = relaxation.least_delay.tolist()

    def respond(self, prices: Floats) -> tuple[float, Floats]:
        periods, total, used = self.relaxation.periods, 0.0, np.zeros(prices.shape)
        self.paid = [list(accumulate([0.0, *row, *[0.0] * (periods + 1)])) for row in prices.tolist()]
        jobs = zip(self.relaxation.jobs.tolist(), pairwise(self.relaxation.step_first.tolist()), strict=True)
        for job, (first, end) in jobs:
            total += self.least_cost(job, range(first, end), used)
        return total, used

    def cost(self, job: tuple, delay: int) -> float:
        base, earliest, due, slope, tardiness, penalty = job
        end = max(base + delay * self.relaxation.period, earliest)
        return slope * end + tardiness * max(end - due, 0) + penalty * (end - due > self.relaxation.grace)

    def price(self, use: tuple, delay: int) -> float:
        rate, pool, begin, end = use
        return rate * (self.paid[pool][delay + end] - self.paid[pool][delay + begin])

    def least_cost(self, job: tuple, steps: range, used: Floats) -> float:
        last = self.least_delay[steps[-1]]
        earliest = self.cost(job, last) + sum(self.price(self.uses[step][0], self.least_delay[step]) for step in steps)
        while last < self.relaxation.periods and self.cost(job, last + 1) < earliest:
            last += 1
        rows = [[0.0] * (last + 1)]
        for step in steps:
            delays = range(self.least_delay[step], last + 1)
            own = (min(self.price(use, delay) for use in self.uses[step]) + rows[-1][delay] for delay in delays)
            rows.append([math.inf] * delays.start + list(accumulate(own, min)))
        least, delay = min((cheapest + self.cost(job, delay), delay) for delay, cheapest in enumerate(rows[-1]))
        for step, row in zip(reversed(steps), reversed(rows), strict=False):
            delay = row.index(row[delay])
            rate, pool, begin, end = min(self.uses[step], key=lambda use, delay=delay: self.price(use, delay))
            used[pool, delay + begin : delay + end] += rate
        return least
