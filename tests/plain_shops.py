"""Random job shops and flexible job shops, and their optimum by brute force."""

import math
from functools import cache

from hypothesis import strategies as st

from fastplan.shop import Shop

WHOLE = st.integers(0, 9)
ANY_TIME = WHOLE | st.sampled_from([0.1, 0.25, 1 / 3, 1e-4, 1e9])


@st.composite
def routes(draw, jobs=6, steps=5, machines=4, times=ANY_TIME):
    """For each job, for each step, {machine: time}."""
    step = st.dictionaries(st.integers(0, machines - 1), times, min_size=1, max_size=draw(st.sampled_from([1, 3])))
    return draw(st.lists(st.lists(step, min_size=1, max_size=steps), min_size=1, max_size=jobs))


def shop_of(routes):
    return Shop.from_arrays(
        [[list(step) for step in job] for job in routes], [[list(step.values()) for step in job] for job in routes]
    )


def least_makespan(routes):
    """Tries every order of placing the steps, on every machine."""

    def changed(values, index, value):
        return (*values[:index], value, *values[index + 1 :])

    @cache
    def best(done, job_free, machine_free):
        least = math.inf
        for job, route in enumerate(routes):
            for machine, time in route[done[job]].items() if done[job] < len(route) else ():
                end = max(job_free[job], machine_free[machine]) + time if time else job_free[job]
                free = changed(machine_free, machine, end) if time else machine_free
                least = min(least, best(changed(done, job, done[job] + 1), changed(job_free, job, end), free))
        return max(job_free) if least == math.inf else least

    machines = 1 + max(machine for route in routes for step in route for machine in step)
    return best((0,) * len(routes), (0,) * len(routes), (0,) * machines)
