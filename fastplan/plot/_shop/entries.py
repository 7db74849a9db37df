"""A schedule's entries, matched to the shop's operations."""

from dataclasses import dataclass

import numpy as np

from fastplan._core import limits
from fastplan._core.errors import InputError
from fastplan._core.frozen import Floats
from fastplan.plot._chart import Positions
from fastplan.shop import Schedule
from fastplan.shop._checker.placement import malformations, place
from fastplan.shop._plant import Plant


@dataclass(frozen=True, eq=False)
class Entries:
    """In the plant's order and with its indexes."""

    operation: Positions
    job: Positions
    machine: Positions
    family: Positions  # negative for none
    takes: Floats  # NaN on a machine that cannot do it
    changeover: Floats
    start: Floats
    end: Floats


def matched_entries(plant: Plant, schedule: Schedule) -> Entries:
    """Refuses only what cannot be drawn. A chart is a good way to see what else is wrong with a schedule."""
    if faults := list(malformations(schedule)):
        raise _refusal(faults[0].message)
    limits.CHART_BARS.check(len(schedule.job), "schedule")
    placed, faults = place(plant, schedule)
    if faults:
        raise _refusal(faults[0].message)
    for at in np.flatnonzero(np.maximum(np.abs(placed.start), np.abs(placed.end)) > limits.TICKS.most)[:1]:
        raise _refusal(f"{placed.name(at)} has a time beyond 2^61")
    for at in np.flatnonzero(placed.end < placed.start - 1e-6)[:1]:
        raise _refusal(f"{placed.name(at)} ends before it starts")
    listed = np.flatnonzero(placed.listed)
    return Entries(
        operation=listed,
        job=plant.operations.job[listed].astype(np.intp),
        machine=placed.machine[listed],
        family=np.where(placed.choice >= 0, plant.operations.choice_family[placed.choice], -1)[listed],
        takes=placed.needed[listed],
        changeover=placed.changeover[listed],
        start=placed.start[listed],
        end=np.maximum(placed.start, placed.end)[listed],
    )


def _refusal(fault: str) -> InputError:
    return InputError(f"schedule: cannot draw it for this shop: {fault}")
