"""Schedules made without the schedulers, for testing what reads and judges schedules."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from fastplan.shop import Schedule, Shop
from tests.factories import factories
from tests.minute_by_minute import Factory


def schedule_of(problem, entries, **fields):
    """From {(job, step): (machine or None, changeover, start, end)}, which may leave operations out."""
    operations = problem._data.operations
    keys = [(problem.job_names[job], step) for job, step in zip(operations.job, operations.step, strict=True)]
    kept = [at for at, key in enumerate(keys) if key in entries]
    machines, *times = zip(*(entries[keys[at]] for at in kept), strict=True)
    changeover, start, end = np.array(times, float)
    machine = np.array([problem.machine_names.index(name) if name else -1 for name in machines], np.int32)
    places = operations.job[kept], operations.position[kept], machine, operations.step[kept]
    figures = end.max(), end.max(), 0, "feasible", None, 0
    names = problem.job_names, problem.machine_names
    schedule = Schedule(*places, changeover, start, end, *figures, *names, np.empty(0), _clock=problem._data.clock)
    return replace(schedule, **fields)


@st.composite
def scheduled_factories(draw):
    """Tables, their shop, and a valid schedule: operations in any order, each as early as it can be."""
    tables = draw(factories())
    factory, problem = Factory(tables), Shop.from_tables(**tables)
    starts, down = [], {machine: set() for machine in [*factory.machines, None]}
    for row in factory.tables["downtime"]:
        planned, leeway = factory.minutes(row["start"]), factory.minutes(row["leeway"])
        starts.append(max(planned + draw(st.integers(-leeway, leeway)), min(planned, 0)))
        down[row["machine"]].update(range(starts[-1], starts[-1] + factory.minutes(row["duration"])))

    runs, last = {}, {}
    while waiting := [it for it in factory.operations if it not in runs]:
        groups = map(factory.partners, waiting)
        ready = [group for group in groups if all(set(factory.waits_for(it)) <= set(runs) for it in group)]
        group = draw(st.sampled_from(ready))
        able = [machine for machine in factory.ways(group[0]) if all(machine in factory.ways(it) for it in group)]
        runs |= dict.fromkeys(group, _earliest_run(factory, group, draw(st.sampled_from(able)), runs, last, down))
    entries = {key: (machine, *np.divide(times, factory.unit)) for key, (machine, *times) in runs.items()}
    return tables, problem, schedule_of(problem, entries, downtime_start=np.divide(starts, factory.unit))


def _over(factory, runs, earlier, later):
    machine, *_, end = runs[earlier]
    return end + (factory.ways(earlier)[machine][2] if earlier[0] == later[0] else 0)


def _earliest_run(factory, group, machine, runs, last, down):
    lengths, families, _ = zip(*(factory.ways(it)[machine] for it in group), strict=True)
    releases = [factory.minutes(factory.jobs[job]["release"]) for job, _ in group]
    start = max(0, *releases, *(_over(factory, runs, other, it) for it in group for other in factory.waits_for(it)))
    if not machine or not max(lengths):
        return machine, 0, start, start + max(lengths)

    minute, before = last.get(machine) or (max(0, factory.minutes(factory.machines[machine]["available"])), None)
    left = changeover = factory.changeover(machine, before, families)
    while left:
        left -= factory.is_open(machine, minute) and minute not in down[machine]
        minute += 1
    start = minute = max(start, minute)
    left = max(lengths)
    while left:
        is_open = factory.is_open(machine, minute)
        if minute in down[machine] or (minute == start and not is_open):
            start, left = minute + 1, max(lengths)
        else:
            left -= is_open
        minute += 1
    last[machine] = minute, families
    return machine, changeover, start, minute
