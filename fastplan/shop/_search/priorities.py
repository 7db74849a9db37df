"""Hill climbing on the jobs' priorities, with a whole dispatch for each trial."""

import numpy as np

from fastplan._core.seeds import stream
from fastplan._kernels.shop.dispatch import Dispatcher
from fastplan.shop._plan import Found
from fastplan.shop._rules import latest_starts, run, cycle_times


def refine(goals, k, X, seed, stopped):
    model = goals.model
    random = stream(seed, 0, k)
    base = latest_starts(model).astype(float)
    time = cycle_times(model)
    jobs = len(model.due)
    scale = time.sum() / jobs
    offset = np.zeros(jobs)
    haste = 0
    best = Found()
    for trial in range(X["RM"]):
        o, h = offset.copy(), haste
        if trial:
            u = random.random()
            end = best.plan.end[model.job_last]
            w = goals.weight / max(goals.weight.mean(), 1e-300)
            step = scale * np.exp(random.normal(-1, 1))
            if u < 0.15:
                h = haste + random.normal() * 2
            elif u < 0.3:
                o += random.normal() * step * np.log(w + 1e-3)
            elif u < 0.4:
                o += random.normal() * 0.3 * np.bincount(model.job, time, jobs)
            else:
                some = random.random(jobs) < np.exp(random.uniform(np.log(2 / jobs), 0))
                late = np.where(end > model.due, -w, 0.5) if u < 0.8 else random.normal(size=jobs)
                o += some * step * late
        plan = run(Dispatcher(model.tasks, base + o[model.job] + h * time), stopped)
        if plan is None or stopped():
            break
        cost = goals.cost(plan.end)
        if cost <= best.cost:
            best, offset, haste = Found(plan, cost), o, h
    return best
