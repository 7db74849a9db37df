"""The time before each operation on its machine, and the changeover that must fit into it."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from fastplan._core.frozen import Floats
from fastplan.shop._checker.placement import Placement, Positions, where
from fastplan.shop._checker.tolerance import Mask
from fastplan.shop._plant import FIRST_ON_MACHINE


@dataclass(frozen=True, eq=False)
class Gaps:
    """One before each operation of a placement's queue."""

    start: Floats  # when the machine comes free
    end: Floats
    changeover: Floats  # NaN where it cannot be known: beside an operation on a wrong machine, and in the past

    def __getitem__(self, part: slice) -> "Gaps":
        return Gaps(self.start[part], self.end[part], self.changeover[part])


def gaps_of(placement: Placement) -> Gaps:
    queue, now = placement.queue, placement.schedule.now
    machine, end = placement.machine[queue], placement.start[queue]
    first = np.diff(machine, prepend=-1) != 0
    ready = np.maximum(placement.plant.machines.available, 0)[machine]
    changeover = _changeovers(placement, first)
    if now is not None:
        changeover[end < now] = np.nan
    return Gaps(np.where(first, ready, np.roll(placement.end[queue], 1)), end, changeover)


def due_changeovers(placement: Placement) -> Floats:
    """The changeover that the sequences call for before each operation of the plant, or NaN as in `Gaps`."""
    due = np.where(np.isnan(placement.needed), np.nan, 0)
    if placement.schedule.now is not None:
        due[placement.start < placement.schedule.now] = np.nan
    due[placement.queue] = gaps_of(placement).changeover
    return due[placement.leader]


def _changeovers(placement: Placement, first: Mask) -> Floats:
    plant, queue = placement.plant, placement.queue
    times = np.zeros(len(queue))
    if not plant.changeovers:
        return times
    table = plant.machines.changeovers[placement.machine[queue]]
    kinds, kind = _families(placement)
    earlier = np.where(first, 0, np.roll(kind, 1))
    # Each different case is looked up once.
    charged = np.flatnonzero(table >= 0)
    pairs, pair = np.unique(earlier[charged] * len(kinds) + kind[charged], return_inverse=True)
    cases, case = np.unique(table[charged].astype(np.int64) * len(pairs) + pair, return_inverse=True)

    def longest(case: int) -> float:
        number, pair = divmod(case, len(pairs))
        old, new = divmod(int(pairs[pair]), len(kinds))
        return max(plant.changeovers[number].get(each, 0) for each in product(kinds[old], kinds[new]))

    times[charged] = np.array([*map(longest, cases.tolist())])[case]
    misplaced = placement.choice[queue] < 0
    times[misplaced | (np.roll(misplaced, 1) & ~first)] = np.nan
    return times


def _families(placement: Placement) -> tuple[list[frozenset[int]], Positions]:
    """The sets of families that occur, with a machine's initial state first, and the set of each queued operation."""
    operations, leader = placement.plant.operations, placement.leader
    offset = np.maximum(placement.choice - operations.first[:-1], 0)[leader]
    family = operations.choice_family[operations.first[:-1] + offset]
    kinds = {frozenset([each]): each - FIRST_ON_MACHINE for each in range(FIRST_ON_MACHINE, int(family.max()) + 1)}
    kind = family.astype(np.intp) - FIRST_ON_MACHINE
    mixed: dict[int, set[int]] = {}
    for at in where(family != family[leader]):
        mixed.setdefault(int(leader[at]), {int(family[leader[at]])}).add(int(family[at]))
    for at, families in mixed.items():
        kind[at] = kinds.setdefault(frozenset(families), len(kinds))
    return list(kinds), kind[leader[placement.queue]]
