"""Every year that a vessel could have, as a path through one network of days.

A node is a day in port, a phase (0 while a repair is due, then 1) and a slot. The slot is the ground on whose cap the
vessel is already counted this month, or else the number of grounds. Every arc leads to a higher node.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastplan._core.errors import InfeasibleError
from fastplan._core.frozen import Floats, Indexes, Ticks
from fastplan._core.wording import excerpt
from fastplan._kernels.allocation.voyages import best_path
from fastplan.allocation._fleet.fleet import Fleet

ANY = -1


class Arcs(NamedTuple):
    tail: Ticks
    head: Ticks
    place: Ticks  # -1 for staying in port
    arrival: Ticks
    fishing_end: Ticks
    departure: Ticks
    is_counted: Ticks  # whether the vessel is on the cap of its month of arrival already
    owner: Ticks  # the only vessel that may use it, or ANY


class Network:
    def __init__(self, fleet: Fleet) -> None:
        self.fleet, self._yard = fleet, len(fleet.grounds)
        self._month = np.repeat(np.arange(len(fleet.month_starts) - 1), np.diff(fleet.month_starts))
        self._can_hold = self._holds()
        self._phase = (fleet.repair_days == 0).astype(np.int64)
        self.sources, self.sink = self._node(0, self._phase).tolist(), int(self._node(fleet.days, 1))
        parts = [*self._shared(0), *self._shared(1), self._starts(), self._repairs()]
        columns = np.hstack([np.array([each.ravel() for each in np.broadcast_arrays(*part)]) for part in parts])
        self.arcs = arcs = Arcs(*columns[:, np.argsort(-columns[0], kind="stable")].astype(np.int64))
        self.tail, self.head = arcs.tail.astype(np.int32), arcs.head.astype(np.int32)
        self.presence = fleet.overlap(arcs.arrival, arcs.departure) > 0  # by arc and month
        self.catch = np.zeros((len(arcs.tail), len(fleet.species)))  # of a vessel with power 1
        for ground, rates in enumerate(fleet.rates):
            there = arcs.place == ground
            self.catch[there] = fleet.overlap(arcs.arrival[there], arcs.fishing_end[there]) @ rates
        self.open = [self._open_to(vessel) for vessel in range(len(fleet.vessels))]

    def best_year(self, vessel: int, gain: Floats, toll: Floats) -> tuple[float, Indexes]:
        """Its worth, and its voyages and repair in order."""
        power, source = self.fleet.power[vessel], self.sources[vessel]
        worth, path = best_path(self.open[vessel], self.tail, self.head, gain, toll, power, source, self.sink)
        return worth, path[self.arcs.place[path] >= 0]

    def charges(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Pairs of an arc and a cap that it counts against, as a flat index into `fleet.caps`."""
        arc, month = np.nonzero(self.presence)
        is_new = (self.arcs.is_counted[arc] == 0) | (month > self._month[self.arcs.arrival[arc]])
        return arc[is_new], (self.arcs.place[arc] * self.presence.shape[1] + month)[is_new]

    def _node(self, day: Any, phase: Any, slot: Any = None) -> Any:
        return (np.minimum(day, self.fleet.days) * 2 + phase) * (self._yard + 1) + (
            self._yard if slot is None else slot
        )

    def _day(self, node: Ticks) -> Ticks:
        return node // (2 * self._yard + 2)

    def _holds(self) -> NDArray[np.bool_]:
        """By day and ground: whether a vessel that is free then can have left it, and get back, within a month."""
        fleet, day = self.fleet, np.arange(self.fleet.days + 1)[:, None]
        left, back = day - fleet.days_back - fleet.days_port - 1, day + fleet.days_out
        month_left, month_back = (self._month.take(each, mode="clip") for each in (left, back))
        is_capped = np.isfinite(fleet.caps[np.arange(self._yard), month_left])
        return np.asarray((left >= 0) & (back < fleet.days) & (month_left == month_back) & is_capped)

    def _voyages(self, tail: Any, phase: Any, ground: Ticks, arrival: Any, fishing: Ticks) -> tuple[Any, ...]:
        fleet = self.fleet
        departure = arrival + fishing + fleet.days_unloading[ground]
        free = np.minimum(departure + fleet.days_back[ground] + fleet.days_port[ground], fleet.days)
        head = self._node(free, phase, np.where(self._can_hold[free, ground], ground, self._yard))
        return tail, head, ground, arrival, arrival + fishing, departure

    def _shared(self, phase: int) -> list[tuple[Any, ...]]:
        """In the order that settles ties: sail rather than wait, and stay counted as long as possible."""
        fleet, days, idle = self.fleet, np.arange(self.fleet.days), (-1, 0, 0, 0, 0, ANY)

        def sail(day: Any, ground: Any, *, is_counted: bool) -> tuple[Any, ...]:
            tail, arrival = self._node(day, phase, ground if is_counted else None), day + fleet.days_out[ground]
            return *self._voyages(tail, phase, ground, arrival, fleet.days_fishing[ground]), is_counted, ANY

        day, ground = np.nonzero(self._can_hold)
        held, stays = self._node(day, phase, ground), self._can_hold[day + 1, ground]
        return [
            sail(*np.nonzero(days[:, None] + fleet.days_out < fleet.days), is_counted=False),
            sail(day, ground, is_counted=True),
            (self._node(days, phase), self._node(days + 1, phase), *idle),
            (held[stays], self._node(day + 1, phase, ground)[stays], *idle),
            (held, self._node(day, phase), *idle),
        ]

    def _starts(self) -> tuple[Any, ...]:
        vessel = np.flatnonzero(self.fleet.start >= 0)
        phase, ground, left = self._phase[vessel], self.fleet.start[vessel], self.fleet.days_left[vessel]
        return *self._voyages(self._node(0, phase), phase, ground, 0, left), 0, vessel

    def _repairs(self) -> tuple[Any, ...]:
        fleet, days = self.fleet, np.arange(self.fleet.days)[:, None]
        day, vessel = np.nonzero((self._phase == 0) & (fleet.repair_start <= days) & (days <= fleet.repair_latest))
        end = day + fleet.repair_days[vessel]
        return self._node(day, 0), self._node(end, 1), self._yard, day, day, end, 0, vessel

    def _open_to(self, vessel: int) -> Indexes:
        """The arcs that it may use. Refuses a vessel that has no year at all."""
        fleet, arcs, name = self.fleet, self.arcs, f"vessel {excerpt(self.fleet.vessels[vessel])}"
        day, is_voyage = self._day(arcs.tail), (arcs.place >= 0) & (arcs.place < self._yard)
        is_barred = is_voyage & (self.presence & fleet.is_barred[vessel].take(arcs.place, 0, mode="clip")).any(1)
        is_due = arcs.tail // (self._yard + 1) % 2 == 0
        is_timely = np.where(
            is_due,
            self._day(arcs.head) <= (-1 if self._phase[vessel] else fleet.repair_latest[vessel]),
            self._phase[vessel] | (day > fleet.repair_start[vessel]),
        )
        is_useful = ~is_voyage | (~is_barred & (day >= fleet.ready[vessel]) & self.catch.any(1))
        is_open = (arcs.owner == vessel) | ((arcs.owner == ANY) & (is_timely > 0) & is_useful)
        for start in np.flatnonzero((arcs.owner == vessel) & is_voyage):
            voyage, free = f"{name} starts on {excerpt(fleet.grounds[arcs.place[start]])}", self._day(arcs.head[start])
            if is_barred[start]:
                month = np.argmax(self.presence[start] & fleet.is_barred[vessel, arcs.place[start]]) + 1
                raise InfeasibleError(f"{voyage} and is there in month {month}, when it is closed or banned")
            if not self._phase[vessel] and free > fleet.repair_latest[vessel]:
                due = f"its repair must start by day {fleet.repair_latest[vessel] + 1}"
                raise InfeasibleError(f"{voyage} and is not free before day {free + 1}, but {due}")
            is_open &= day >= free
            is_open[start] = True
        return np.flatnonzero(is_open).astype(np.int32)
