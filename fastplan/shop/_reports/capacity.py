"""Time needed against time available, before any scheduling."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastplan._core.errors import InputError
from fastplan._core.frozen import Floats, Frozen
from fastplan._core.options import instance_of
from fastplan._core.wording import counted, plain
from fastplan.shop._checker.stops import Stops
from fastplan.shop._plant import Operations
from fastplan.shop._reports.working_time import open_until, tidy, working_time
from fastplan.shop._shop import Shop
from fastplan.shop._tables import moment

_MOST_ROUNDS = 200
_TINY = 1e-100  # dividing by less may overflow
_SETTLED = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class Load(Frozen):
    """For each machine group, in the shop's unit. A machine without a group is a group of its own."""

    groups: tuple[str, ...]
    machines: NDArray[np.intp]
    """How many are in the group."""
    needed: Floats
    available: Floats
    load: Floats
    """Needed over available. Above 1 the work does not fit, and it is infinite if there is work but no time."""
    bottleneck: str | None
    """The group with the greatest load. None if no work needs a machine."""
    horizon: float

    def table(self) -> dict[str, NDArray[Any]]:
        return {
            "group": np.array(self.groups, dtype=object),
            "machines": self.machines,
            "needed": self.needed,
            "available": self.available,
            "load": self.load,
        }

    def __repr__(self) -> str:
        worst = f" at {self.load.max():.0%}" if self.bottleneck else ""
        return f"Load({counted(len(self.groups), 'group')}, bottleneck={self.bottleneck!r}{worst})"


def capacity(shop: Shop, horizon: float | str | date) -> Load:
    """All the work still to do, against each group's working time from 0 to `horizon`, a number or a date.

    Working time follows calendars and availability, less downtime at its planned start. Work is counted at the
    machines' speeds, a joint once, and without changeovers, which depend on the sequence. A step that several
    groups can do is shared among them so as to even out their loads.

    >>> capacity(Shop.from_arrays([[0, 1], [1, 0]], [[3, 2], [4, 1]]), 8)
    Load(2 groups, bottleneck='1' at 75%)
    """
    instance_of("shop", shop, Shop)
    plant = shop._plant
    until = moment(horizon, plant.clock, "horizon")
    if until <= 0:
        raise InputError(f"horizon: expected a moment after the shop's start, got {plain(until)} {plant.clock.unit}")
    stops = Stops(plant.downtimes, plant.downtimes.start)
    hours, _ = working_time(plant, open_until(plant, until, "horizon"), stops, until)

    numbers: dict[str, int] = {}
    pairs = zip(plant.machines.group, plant.machines.names, strict=True)
    group = np.array([numbers.setdefault(group or name, len(numbers)) for group, name in pairs], np.intp)
    available = tidy(_sums(group, hours, len(numbers)))
    needed = tidy(_needed(plant.operations, group, hours, available))
    load = np.divide(needed, available, out=np.where(needed > 0, np.inf, 0), where=available > 0)
    bottleneck = list(numbers)[np.lexsort((-needed, -load))[0]] if needed.any() else None
    return Load(tuple(numbers), np.bincount(group), needed, available, load, bottleneck, until)


def _needed(operations: Operations, group_of: NDArray[np.intp], hours: Floats, available: Floats) -> Floats:
    owner, machine, time = _demands(operations)
    group, count = group_of[machine], len(operations.job)

    def shares(weights: Floats) -> Floats:
        return weights / _sums(owner, weights, count)[owner]

    # Each machine takes a share in proportion to what it could turn out, so a group's speeds average rightly.
    has_time = _sums(owner, hours[machine], count)[owner] > 0
    share = shares(np.where(has_time, hours[machine], 1) / np.maximum(time, _TINY))
    needed = _sums(group, share * time, len(available))
    for _ in range(_MOST_ROUNDS):
        # Work drifts to the less loaded of its groups. Within a group the shares stay as they are.
        room = np.divide(available, needed, out=np.ones(len(needed)), where=(needed > _TINY) & (available > 0))
        share = shares(share * room[group])
        previous, needed = needed, _sums(group, share * time, len(available))
        if np.allclose(needed, previous, rtol=_SETTLED, atol=_SETTLED):
            break
    return needed


def _demands(operations: Operations) -> tuple[NDArray[np.intp], NDArray[np.int32], Floats]:
    """The operation, machine and time of each choice of a machine. A joint is its first member, at its longest."""
    leader, members = np.arange(len(operations.job)), np.flatnonzero(operations.joint >= 0)
    _, first, which = np.unique(operations.joint[members], return_index=True, return_inverse=True)
    leader[members] = members[first][which]
    owner = np.repeat(np.arange(len(leader)), np.diff(operations.first))
    time = np.zeros(len(owner))
    like = np.arange(len(owner)) - operations.first[owner] + operations.first[leader[owner]]
    np.maximum.at(time, like, operations.choice_time)
    on_machine = operations.choice_machine >= 0
    counted = on_machine & ~np.isin(owner, owner[on_machine & (time == 0)])
    return owner[counted], operations.choice_machine[counted], time[counted]


def _sums(index: NDArray[np.intp], values: Floats, count: int) -> Floats:
    return np.bincount(index, values, count).astype(np.float64)
