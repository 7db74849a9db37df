"""Each operation is on a machine that can do it, and has it to itself."""

from collections.abc import Iterator

import numpy as np

from fastplan._core.frozen import Floats
from fastplan._core.wording import plain
from fastplan.shop._checker.placement import UNKNOWN, Placement, Positions, where
from fastplan.shop._checker.tolerance import before
from fastplan.shop._checker.violation import Violation


def eligibility(placement: Placement) -> Iterator[Violation]:
    operations, label = placement.plant.operations, placement.machine_label
    for at in where((placement.choice < 0) & (placement.machine != UNKNOWN)):
        allowed = " or ".join(map(label, operations.choice_machine[operations.first[at] : operations.first[at + 1]]))
        yield placement.violation("machine", at, f"is on {label(placement.machine[at])}, but needs {allowed}")


def availability(placement: Placement) -> Iterator[Violation]:
    queue = placement.queue
    available = placement.plant.machines.available[placement.machine[queue]]
    for index in where((available > 0) & before(placement.start[queue], available)):
        at = queue[index]
        problem = f"starts at {plain(placement.start[at])}, but {placement.machine_label(placement.machine[at])}"
        yield placement.violation("availability", at, f"{problem} is available from {plain(available[index])}")


def overlaps(placement: Placement) -> Iterator[Violation]:
    queue = placement.queue
    machine, start, end = placement.machine[queue], placement.start[queue], placement.end[queue]
    # A machine with any overlap has one between neighbours, so only those machines need a closer look.
    clashes = (machine[1:] == machine[:-1]) & before(start[1:], end[:-1])
    for crowded in np.unique(machine[1:][clashes]):
        yield from _overlaps_on_machine(placement, queue[placement.stretch_of(crowded)])


def _overlaps_on_machine(placement: Placement, queue: Positions) -> Iterator[Violation]:
    """Pairs each operation that starts too early with the one that holds the machine longest."""
    queue = queue[np.lexsort((queue, placement.start[queue]))]  # of equal starts, the later job is at fault
    start, end = placement.start[queue], placement.end[queue]
    busy_until, holder = longest_so_far(end)
    machine = placement.machine_label(placement.machine[queue[0]])
    for previous in where(before(start[1:], np.minimum(busy_until[:-1], end[1:]))):
        other = queue[holder[previous]]
        problem = f"starts at {plain(start[previous + 1])} on {machine}, where {placement.name(other)} runs"
        yield placement.violation("overlap", queue[previous + 1], f"{problem} {placement.span(other)}")


def longest_so_far(ends: Floats) -> tuple[Floats, Positions]:
    """For each interval in order of start, the latest end up to it, and which interval has that end."""
    latest = np.maximum.accumulate(ends)
    return latest, np.maximum.accumulate(np.where(ends == latest, np.arange(len(ends)), 0))
