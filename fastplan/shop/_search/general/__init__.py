"""The search for any shop and any objective: dispatch with a tuned rule, and then anneal."""

from itertools import count

import numpy as np

from fastplan._kernels.shop.timeline import Timeline
from fastplan.shop._search.general.population import evolve
from fastplan.shop._search.general.sweeps import sweep
from fastplan.shop._search.general.tuning import tune
from fastplan.shop._search.state import Search

# Which job goes first can only be changed in the shop as a whole. That pays in a small shop, and in a middling one
# whose jobs each take much of the whole time. Both limits are where ten seconds of either method came out even.
_SMALL, _MIDDLING, _LONG_JOBS = 200, 700, 0.35
_FIRST_ROUNDS = 8  # of sweeps, which soon mend a dispatched plan


def general_search(search: Search) -> None:
    goals, model = search.goals, search.goals.model
    timeline = Timeline(model.tasks)
    dispatched = tune(search, timeline)
    best, size = search.best, len(model.job)
    job_spans = best.end[goals.job_last] - best.start[model.task[model.plant.jobs.first[:-1]]]
    if size <= _SMALL or (size <= _MIDDLING and np.mean(job_spans) > _LONG_JOBS * best.makespan):
        sweep(search, timeline, range(_FIRST_ROUNDS if size > _SMALL // 2 else 0))
        evolve(search, timeline, dispatched)
    else:
        sweep(search, timeline, count())
