"""The checker. It reads the shop as its user stated it, and shares no code with the schedulers.

Each rule is a function from a Placement to its violations, listed in `_RULES`.
"""

from collections.abc import Callable, Iterator

import numpy as np

from fastplan._core.errors import InputError
from fastplan._core.frozen import Floats
from fastplan._core.wording import plain
from fastplan.shop._placement import UNKNOWN, Mask, Placement, Positions, malformations, place, where
from fastplan.shop._schedule import Schedule
from fastplan.shop._shop import Shop
from fastplan.shop._violation import Violation

_RESOLUTION = 1e-6  # of the shop's unit
_ROUNDING = 2 * np.finfo(np.float64).eps  # two to four units in the last place
_EXACT_WHOLE_NUMBERS = 2.0**53


def check(shop: Shop, schedule: Schedule) -> list[Violation]:
    """Every way in which the schedule breaks the shop's rules, or misstates itself. An empty list means it is valid.

    Entries may come in any order, and jobs and machines are matched by name. Times may be off by a millionth of the
    unit, and by the rounding of floats. Takes O(n log n) for n operations.
    """
    if not isinstance(shop, Shop) or not isinstance(schedule, Schedule):
        raise InputError(f"check: expected a Shop and a Schedule, got {type(shop).__name__}, {type(schedule).__name__}")
    if violations := list(malformations(schedule)):
        return violations
    with np.errstate(over="ignore", invalid="ignore"):  # a broken schedule may hold any number
        placement, violations = place(shop._plant, schedule)
        for rule in _RULES:
            violations.extend(rule(placement))
    return violations


def _tolerance(size: Floats | float) -> Floats:
    """Stays below one unit wherever floats hold whole numbers exactly."""
    rounding = np.abs(size) * _ROUNDING
    return _RESOLUTION + np.where(np.abs(size) < _EXACT_WHOLE_NUMBERS, np.minimum(rounding, 0.75), rounding)


def _before(time: Floats | float, limit: Floats | float) -> Mask:
    return np.subtract(limit, time) > _tolerance(time)


def _occupies_machine(placement: Placement) -> Mask:
    """An operation of length zero never waits for its machine, and never holds it."""
    return (placement.machine >= 0) & _before(placement.start, placement.end)


def _completeness(placement: Placement) -> Iterator[Violation]:
    """Every operation is listed, but for the last ones of the jobs that a horizon cut short."""
    missing = ~placement.listed
    jobs, job = placement.plant.jobs, placement.plant.operations.job
    if placement.schedule.horizon is not None:
        unfinished = set(placement.schedule.unfinished)
        excused = np.array([name in unfinished for name in jobs.names])
        listed_so_far = np.cumsum(placement.listed)
        trailing = listed_so_far == listed_so_far[jobs.first[1:] - 1][job]
        missing &= ~(excused[job] & trailing)
    for at in where(missing):
        yield placement.violation("missing", at, "is not in the schedule")


def _horizon(placement: Placement) -> Iterator[Violation]:
    schedule, jobs = placement.schedule, placement.plant.jobs
    cut_short = {jobs.names[job] for job in where(~placement.listed[jobs.first[1:] - 1])}
    for name in schedule.unfinished:
        if name not in cut_short:
            yield Violation("horizon", f"job {name!r} is listed as unfinished, but has no step left to do", name)
    if schedule.horizon is not None:
        for at in where(_before(schedule.horizon, placement.start)):
            problem = f"starts at {plain(placement.start[at])}, after the horizon at {plain(schedule.horizon)}"
            yield placement.violation("horizon", at, problem)


def _machines_and_durations(placement: Placement) -> Iterator[Violation]:
    operations, names = placement.plant.operations, placement.plant.machines.names
    owner = np.repeat(np.arange(len(operations.job)), np.diff(operations.first))
    chosen = operations.choice_machine == placement.machine[owner]
    needed = np.full(len(operations.job), np.nan)
    needed[owner[chosen]] = operations.choice_time[chosen]

    def label(machine: int) -> str:
        return f"machine {names[machine]!r}" if machine >= 0 else "no machine"

    for at in where(np.isnan(needed) & (placement.machine != UNKNOWN)):
        allowed = " or ".join(map(label, operations.choice_machine[operations.first[at] : operations.first[at + 1]]))
        yield placement.violation("machine", at, f"is on {label(placement.machine[at])}, but needs {allowed}")
    start, end = placement.start, placement.end
    for at in where(np.abs(end - start - needed) > _tolerance(end)):
        problem = f"runs from {plain(start[at])} to {plain(end[at])}, but takes {plain(needed[at])}"
        yield placement.violation("duration", at, problem)


def _changeovers(placement: Placement) -> Iterator[Violation]:
    for at in where(np.abs(placement.changeover) > _RESOLUTION):
        problem = f"has a changeover of {plain(placement.changeover[at])}, but the shop has none"
        yield placement.violation("changeover", at, problem)


def _releases(placement: Placement) -> Iterator[Violation]:
    release = np.maximum(placement.plant.jobs.release, 0)[placement.plant.operations.job]
    for at in where(_before(placement.start, release)):
        problem = f"starts at {plain(placement.start[at])}, before the job's release at {plain(release[at])}"
        yield placement.violation("release", at, problem)


def _availability(placement: Placement) -> Iterator[Violation]:
    machines = placement.plant.machines
    if not machines.available.any():
        return
    available = machines.available[np.maximum(placement.machine, 0)]
    for at in where(_occupies_machine(placement) & (available > 0) & _before(placement.start, available)):
        machine = machines.names[placement.machine[at]]
        problem = f"starts at {plain(placement.start[at])}, but machine {machine!r} is available from"
        yield placement.violation("availability", at, f"{problem} {plain(available[at])}")


def _precedence(placement: Placement) -> Iterator[Violation]:
    start, end, job = placement.start, placement.end, placement.plant.operations.job
    for earlier in where((job[1:] == job[:-1]) & _before(start[1:], end[:-1])):
        problem = f"starts at {plain(start[earlier + 1])}, before {placement.name(earlier)} ends at"
        yield placement.violation("precedence", earlier + 1, f"{problem} {plain(end[earlier])}")


def _overlaps(placement: Placement) -> Iterator[Violation]:
    order = _by_machine_and_start(placement)
    machine, start, end = placement.machine[order], placement.start[order], placement.end[order]
    # A machine with any overlap has one between neighbours, so only those machines need a closer look.
    clashes = (machine[1:] == machine[:-1]) & _before(start[1:], end[:-1])
    for crowded in np.unique(machine[1:][clashes]):
        low, high = np.searchsorted(machine, [crowded, crowded + 1])
        yield from _overlaps_on_machine(placement, order[low:high])


def _by_machine_and_start(placement: Placement) -> Positions:
    order = np.flatnonzero(_occupies_machine(placement))
    order = order[np.argsort(placement.start[order])]
    narrow = np.min_scalar_type(len(placement.plant.machines.names))  # NumPy sorts up to 16 bits by radix
    return order[np.argsort(placement.machine[order].astype(narrow), kind="stable")]


def _overlaps_on_machine(placement: Placement, queue: Positions) -> Iterator[Violation]:
    """Pairs each operation that starts too early with the one that holds the machine longest."""
    queue = queue[np.lexsort((queue, placement.start[queue]))]  # equal starts in the same order on every processor
    start, end = placement.start[queue], placement.end[queue]
    busy_until = np.maximum.accumulate(end)
    holder = np.maximum.accumulate(np.where(end == busy_until, np.arange(len(queue)), 0))
    machine = placement.plant.machines.names[placement.machine[queue[0]]]
    for previous in where(_before(start[1:], busy_until[:-1])):
        other = holder[previous]
        problem = (
            f"starts at {plain(start[previous + 1])} on machine {machine!r}, where {placement.name(queue[other])} "
            f"runs from {plain(start[other])} to {plain(end[other])}"
        )
        yield placement.violation("overlap", queue[previous + 1], problem)


def _stated_figures(placement: Placement) -> Iterator[Violation]:
    schedule = placement.schedule
    ends = np.asarray(schedule.end, np.float64)
    last_end = ends.max(initial=0)
    if np.isfinite(last_end) and not abs(schedule.makespan - last_end) <= _tolerance(last_end):
        message = f"the makespan is given as {plain(schedule.makespan)}, but the last end is at {plain(last_end)}"
        yield Violation("makespan", message)

    bound, objective = plain(schedule.lower_bound), plain(schedule.objective)
    if np.isnan(schedule.lower_bound) or not np.isfinite(schedule.objective):
        yield Violation("not_finite", f"the objective is {objective}, and its lower bound {bound}")
    elif not len(schedule.unfinished) and _before(schedule.objective, schedule.lower_bound):
        yield Violation("lower_bound", f"the lower bound {bound} is above the schedule's own objective {objective}")
    elif schedule.status == "optimal" and schedule.objective - bound > _tolerance(schedule.objective):
        yield Violation("lower_bound", f"the status is optimal, but the bound {bound} is below objective {objective}")


_RULES: tuple[Callable[[Placement], Iterator[Violation]], ...] = (
    _completeness,
    _horizon,
    _machines_and_durations,
    _changeovers,
    _releases,
    _availability,
    _precedence,
    _overlaps,
    _stated_figures,
)
