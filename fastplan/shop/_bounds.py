"""Lower bounds that hold for every schedule of a shop."""

import numpy as np

from fastplan._core.frozen import Indexes, Ticks
from fastplan._kernels.shop.bounds import preemptive_bound
from fastplan._kernels.shop.timeline import Timeline
from fastplan.shop._model import Model, Tasks
from fastplan.shop._model.model import NO_DUE
from fastplan.shop._objective import Goals

_ROUNDING = 1e-14  # of a sum of floats, which a plan that meets the bound may add up in another order
_MOST_GROUPS = 64  # sets of machines tried, the busiest first


def lower_bound(goals: Goals) -> float:
    """On the cost: every job as early as it could end with the shop to itself, and the least makespan."""
    ready, end = _earliest(goals.model)
    peaks = _peak_bound(goals, ready, end)
    if goals.is_makespan:
        return int(peaks)
    sums = goals.factors._replace(makespan=0, max_lateness=0)
    bound = peaks + sums.total(end[goals.job_last], goals.due, goals.weight, goals.grace)
    return bound + abs(bound) * _ROUNDING


def peak_bound(goals: Goals) -> float:
    """On the part of the cost that the makespan and the greatest lateness make."""
    return _peak_bound(goals, *_earliest(goals.model))


def _earliest(model: Model) -> tuple[Ticks, Ticks]:
    if model.is_plain:
        return model.head, model.head + model.least_time
    return Timeline(model.tasks).earliest_ends(model.tasks, model.order)


def _peak_bound(goals: Goals, ready: Ticks, end: Ticks) -> float:
    model, factors = goals.model, goals.factors
    makespan, lateness = int(end.max()), int((end[goals.job_last] - goals.due).max())
    if factors.makespan:
        makespan = max(makespan, _makespan_bound(model, ready), _working_time_bound(model, ready))
    return factors.makespan * makespan + factors.max_lateness * lateness


def _working_time_bound(model: Model, head: Ticks) -> int:
    """A machine with a calendar must find the working time for the tasks that only it can do."""
    tasks = model.tasks
    if tasks.hours.never_close:
        return 0
    machine = _only_machine(tasks)
    work = np.zeros(len(tasks.available) + 1, np.int64)
    first_head, last_tail = np.full((2, len(work)), NO_DUE)
    np.add.at(work, machine, model.least_time)
    np.minimum.at(first_head, machine, head)
    np.minimum.at(last_tail, machine, model.tail)
    used, timeline = np.flatnonzero(work[:-1]).astype(np.int32), Timeline(tasks)
    worked = timeline.worked(used, np.maximum(first_head[used], tasks.available[used])) + work[used]
    return int((timeline.done(used, worked) + last_tail[used]).max(initial=0))


def _only_machine(tasks: Tasks) -> Indexes:
    return np.where(np.diff(tasks.choice_first) > 1, np.int32(-1), tasks.choice_machine[tasks.choice_first[:-1]])


def _makespan_bound(model: Model, head: Ticks) -> int:
    """The longest job, the preemptive schedule of each machine, and the work that each set of machines must share."""
    tasks, time, tail, machine = model.tasks, model.least_time, model.tail, _only_machine(model.tasks)
    head = np.maximum(head, np.append(tasks.available, 0)[machine])
    bound = int((head + time + tail).max())
    bound = max(bound, _machine_bound(len(tasks.available), machine, head, time, tail, bound))
    return max(bound, _shared_work_bound(model, head)) if tasks.flexible else bound


def _machine_bound(machines: int, machine: Indexes, head: Ticks, time: Ticks, tail: Ticks, known: int) -> int:
    """Leaves out the machines whose preemptive schedule cannot be the longest, or pass a known bound."""
    work, last_head, last_tail = np.zeros((3, machines + 1), np.int64)
    np.add.at(work, machine, time)
    np.maximum.at(last_head, machine, head)
    np.maximum.at(last_tail, machine, tail)
    matters = last_head + work + last_tail >= max(known, work[:-1].max(initial=0))
    return preemptive_bound(machines, np.where(matters[machine], machine, np.int32(-1)), head, time, tail)


def _shared_work_bound(model: Model, head: Ticks) -> int:
    tasks = model.tasks
    starts = tasks.choice_first[:-1]
    needs_machine = tasks.choice_machine[starts] >= 0
    # Tasks with the same machines get the same label. A clash would only change which sets are tried.
    marks = np.random.default_rng(0).integers(2**63, size=len(tasks.available), dtype=np.uint64)
    labels = np.add.reduceat(marks[tasks.choice_machine], starts)
    _, example, group = np.unique(labels, return_index=True, return_inverse=True)
    load = np.bincount(group, model.least_time) / np.diff(tasks.choice_first)[example]
    affordable = min(_MOST_GROUPS, 1 + 5_000_000 // len(tasks.choice_time))
    busiest = example[np.argsort(-load, kind="stable")[:affordable]]

    bound = 0
    for choices in [slice(None), *(slice(starts[task], tasks.choice_first[task + 1]) for task in busiest)]:
        in_set = np.zeros(len(tasks.available) + 1, bool)
        in_set[tasks.choice_machine[choices]] = True
        held = needs_machine & np.logical_and.reduceat(in_set[tasks.choice_machine], starts)
        if held.any():
            work = int(model.least_time[held].sum())
            bound = max(bound, _parallel_bound(int(in_set[:-1].sum()), work, head[held], model.tail[held]))
    return bound


def _parallel_bound(machines: int, work: int, heads: Ticks, tails: Ticks) -> int:
    """A machine in use spends a head before its work and a tail after it (Carlier 1987). Any number may be in use."""
    used = min(machines, len(heads))
    least_heads, least_tails = (np.sort(np.partition(ends, used - 1)[:used]).tolist() for ends in (heads, tails))
    bounds = []
    for count, (head, tail) in enumerate(zip(least_heads, least_tails, strict=True), start=1):
        work += head + tail
        bounds.append(-(-work // count))
    return int(min(bounds))
