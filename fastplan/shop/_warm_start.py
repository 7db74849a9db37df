"""From a user's schedule back to decisions."""

from dataclasses import dataclass, replace

import numpy as np

from fastplan._core.errors import InputError
from fastplan._core.frozen import Floats, Indexes
from fastplan._core.options import instance_of
from fastplan._kernels.shop.precedence import order_by
from fastplan.shop._checker import check, downtime_starts
from fastplan.shop._model import Model
from fastplan.shop._model.runs import owners
from fastplan.shop._objective import GRACE
from fastplan.shop._plan import Decisions, Plan
from fastplan.shop._plant import Plant
from fastplan.shop._schedule import Schedule
from fastplan.shop._shop import Shop

_NOT_OF_THIS_SHOP = ("malformed", "unknown", "duplicate", "missing", "not_finite", "machine")


@dataclass(frozen=True, eq=False)
class Entries:
    """A schedule's columns in the order of a shop's operations, with NaN times where it has no entry."""

    machine: Indexes  # -2 for no entry, and for a machine that the shop lacks
    changeover: Floats
    start: Floats
    end: Floats
    downtime_start: Floats  # as the schedule has them, which may be for another table of downtimes, or empty
    is_valid: bool

    @classmethod
    def of(cls, name: str, shop: Shop, schedule: Schedule, refused: tuple[str, ...] = _NOT_OF_THIS_SHOP) -> "Entries":
        """Matched by job name and step. `name` is the schedule's in an error about a `refused` kind of violation."""
        is_valid = _is_valid(name, shop, schedule, refused)
        downtime_start = np.asarray(schedule.downtime_start, float)
        if is_valid and len(downtime_start) < len(shop._plant.downtimes.start):
            downtime_start = downtime_starts(shop, schedule)
        operations = shop._plant.operations
        # Complex numbers sort by their real part and then by the imaginary: the order of the operations.
        known = operations.job + 1j * operations.step
        given = _renumbered(schedule.job, schedule.job_names, shop.job_names) + 1j * np.asarray(schedule.step)
        found = np.minimum(np.searchsorted(known, given), len(known) - 1)
        entry = np.full(len(known), len(given))
        entry[found[known[found] == given]] = np.flatnonzero(known[found] == given)
        machine = _renumbered(schedule.machine, schedule.machine_names, shop.machine_names)
        times = (np.append(column, np.nan)[entry] for column in (schedule.changeover, schedule.start, schedule.end))
        changeover, start, end = times
        return cls(np.append(machine, np.int32(-2))[entry], changeover, start, end, downtime_start, is_valid)

    def moved_downtimes(self, plant: Plant) -> Floats:
        """The starts that a tick must keep exact, so that these downtimes can be held in their places."""
        stated = plant.downtimes
        return self.downtime_start[(stated.leeway > 0) & (stated.duration > 0)] if self.is_valid else np.empty(0)


def _is_valid(name: str, shop: Shop, schedule: Schedule, refused: tuple[str, ...]) -> bool:
    instance_of(name, schedule, Schedule)
    violations = check(shop, schedule)
    for violation in violations:
        if violation.kind in refused:
            raise InputError(f"{name}: not a schedule of this shop: {violation.message}")
    if "missing" in refused and schedule.unfinished:
        raise InputError(f"{name}: job {schedule.unfinished[0]!r} is unfinished; dispatch without a horizon")
    return not (violations or schedule.unfinished)


def warm_start(model: Model, entries: Entries) -> tuple[Model, Decisions]:
    """Decisions under which no operation of a valid schedule ends later than it did.

    The schedulers place downtimes by a simple rule. On a machine where the schedule does better, they are held as it
    has them.
    """
    decisions, free = _decisions(model, entries), model.tasks.downtimes
    if not (entries.is_valid and free.can_move):
        return model, decisions
    if (last := entries.end.max() * model.tick.per_unit) > model.tasks.hours.horizon:
        model = model.until(last)
    start, held = (
        model.tick.count(np.where(np.isfinite(entries.downtime_start), entries.downtime_start, 0)),
        np.empty(0, np.int32),
    )
    while True:
        is_late = model.tick.units(Plan.of(model.tasks, decisions).end[model.task]) > entries.end + GRACE
        if len(more := np.union1d(held, entries.machine[is_late])) == len(held):
            return model, decisions
        held = more
        model = replace(model, tasks=replace(model.tasks, downtimes=free.held(held, start)), free_downtimes=free)
        decisions = _decisions(model, entries)


def _decisions(model: Model, entries: Entries) -> Decisions:
    """Keeps the machines, and the sequence as far as the jobs allow. Every operation has a start."""
    choice, start = np.maximum(choices_of(model, entries), model.tasks.choice_first[:-1]), np.empty(len(model.job))
    start[model.task] = entries.start
    return Decisions(order_by(model.tasks, start), choice, _lets(model, choice, start, entries.downtime_start))


def choices_of(model: Model, entries: Entries) -> Indexes:
    """By task: the choice on its entry's machine, or -1."""
    machine = np.empty(len(model.job), np.int32)
    machine[model.task] = entries.machine
    owner = owners(model.tasks.choice_first)
    same = np.flatnonzero(model.named_machine == machine[owner])
    choice = np.full(len(machine), -1, np.int32)
    choice[owner[same]] = same
    return choice


def _lets(model: Model, choice: Indexes, start: Floats, downtime_start: Floats) -> Indexes:
    """Each task lets go first the downtimes that lay just before it."""
    downtimes, machine = model.tasks.downtimes, model.tasks.choice_machine[choice]
    lets = np.zeros(len(choice), np.int32)
    if len(downtime_start) == len(downtimes.wanted) and downtimes.can_move:
        places = np.append(machine + 1j * start, len(model.tasks.available))
        by_place, down = np.argsort(places), owners(downtimes.first)
        follower = by_place[np.searchsorted(places[by_place], down + 1j * np.nan_to_num(downtime_start)[downtimes.row])]
        np.add.at(lets, follower[places[follower].real == down], 1)
    return lets


def _renumbered(indexes: Indexes, names: tuple[str, ...], known: tuple[str, ...]) -> Indexes:
    """Indexes into `names` as indexes into `known`. -1 stays, and what names nothing known becomes -2."""
    index = {name: number for number, name in enumerate(known)}
    translation = np.array([*(index.get(name, -2) for name in names), -2, -1], np.int32)
    numbers = np.asarray(indexes)
    return translation[np.where((numbers >= -1) & (numbers < len(names)), numbers, -2).astype(np.intp)]
