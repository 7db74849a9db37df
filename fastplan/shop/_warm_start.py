"""From a user's schedule back to decisions."""

from dataclasses import dataclass

import numpy as np

from fastplan._core.errors import InputError
from fastplan._core.frozen import Floats, Indexes
from fastplan._core.options import instance_of
from fastplan._kernels.shop.precedence import order_by
from fastplan.shop._checker import check
from fastplan.shop._model import Model
from fastplan.shop._model.runs import owners
from fastplan.shop._plan import Decisions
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

    @classmethod
    def of(cls, shop: Shop, schedule: Schedule) -> "Entries":
        """Matched by job name and step."""
        operations = shop._plant.operations
        # Complex numbers sort by their real part and then by the imaginary: the order of the operations.
        known = operations.job + 1j * operations.step
        given = _renumbered(schedule.job, schedule.job_names, shop.job_names) + 1j * np.asarray(schedule.step)
        found = np.minimum(np.searchsorted(known, given), len(known) - 1)
        entry = np.full(len(known), len(given))
        entry[found[known[found] == given]] = np.flatnonzero(known[found] == given)
        machine = _renumbered(schedule.machine, schedule.machine_names, shop.machine_names)
        times = (np.append(column, np.nan)[entry] for column in (schedule.changeover, schedule.start, schedule.end))
        return cls(np.append(machine, np.int32(-2))[entry], *times)


def refuse_unless_whole(name: str, shop: Shop, schedule: Schedule, kinds: tuple[str, ...] = _NOT_OF_THIS_SHOP) -> None:
    instance_of(name, schedule, Schedule)
    for violation in check(shop, schedule):
        if violation.kind in kinds:
            raise InputError(f"{name}: not a schedule of this shop: {violation.message}")
    if "missing" in kinds and schedule.unfinished:
        raise InputError(f"{name}: job {schedule.unfinished[0]!r} is unfinished; dispatch without a horizon")


def decisions_of(model: Model, entries: Entries, downtime_start: Floats) -> Decisions:
    """Keeps the machines, and the sequence as far as the jobs allow. Every operation has a start."""
    choice, start = np.maximum(choices_of(model, entries), model.tasks.choice_first[:-1]), np.empty(len(model.job))
    start[model.task] = entries.start
    return Decisions(order_by(model.tasks, start), choice, _lets(model, choice, start, downtime_start))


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
    if len(downtime_start) == len(downtimes.wanted) and (downtimes.earliest < downtimes.latest).any():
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
