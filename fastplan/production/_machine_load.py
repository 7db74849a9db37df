"""The result of machine loading."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastplan._core.frozen import Floats, Frozen, Indexes
from fastplan._core.named import Items
from fastplan._core.wording import counted
from fastplan.production._wrap_around import IDLE


@dataclass(frozen=True, eq=False, repr=False)
class Regime(Frozen):
    """A stretch of time in which no machine changes what it does."""

    shift: Hashable
    start: float
    duration: float
    assignment: Indexes
    """By machine: the position of the part that it makes, or -1 if it stands idle."""
    _machines: Sequence[Hashable]
    _parts: Sequence[Hashable]

    @property
    def making(self) -> dict[Hashable, Hashable]:
        """The part of each machine that works, by name."""
        return {
            self._machines[at]: self._parts[part] for at, part in enumerate(self.assignment.tolist()) if part != IDLE
        }

    @property
    def idle(self) -> tuple[Hashable, ...]:
        return tuple(self._machines[at] for at in np.flatnonzero(self.assignment == IDLE).tolist())

    def __repr__(self) -> str:
        times = f"start={self.start:.6g}, duration={self.duration:.6g}"
        return f"Regime(shift={self.shift!r}, {times}, {len(self.idle):,} of {len(self.assignment):,} idle)"


@dataclass(frozen=True, eq=False, repr=False)
class MachineLoad(Frozen):
    duration: float
    times: Floats
    """Machines × parts: how long each machine makes each part."""
    shift_lengths: Floats
    machines: Sequence[Hashable]
    parts: Sequence[Hashable]
    shifts: Sequence[Hashable]
    _rates: Floats
    _shift: Indexes  # this and the rest are a Layout
    _start: Floats
    _end: Floats
    _assignments: Indexes

    @cached_property
    def regimes(self) -> tuple[Regime, ...]:
        """In the order of time, from 0 to the duration."""
        rows = zip(self._shift.tolist(), self._start.tolist(), self._end.tolist(), self._assignments, strict=True)
        return tuple(
            Regime(self.shifts[shift], start, end - start, assignment, self.machines, self.parts)
            for shift, start, end, assignment in rows
        )

    def table(self) -> dict[str, NDArray[Any]]:
        """A row for each unbroken run of a part on a machine within a shift, by machine and then by time."""
        machine, part, first, last = self._runs()
        start, end = self._start[first], self._end[last]
        return {
            "machine": Items("machine", self.machines).column()[machine],
            "part": Items("part", self.parts).column()[part],
            "shift": Items("shift", self.shifts).column()[self._shift[first]],
            "start": start,
            "end": end,
            "quantity": self._rates[machine, part] * (end - start),
        }

    def _runs(self) -> tuple[NDArray[Any], ...]:
        """The machine, the part, and the first and the last regime of each run."""
        doing = self._assignments.T
        is_edge = np.ones((len(doing), len(self._shift) + 1), bool)
        is_edge[:, 1:-1] = (doing[:, 1:] != doing[:, :-1]) | (np.diff(self._shift) != 0)
        machine, first = np.nonzero(is_edge[:, :-1] & (doing != IDLE))
        return machine, doing[machine, first], first, np.nonzero(is_edge[:, 1:] & (doing != IDLE))[1]

    def __repr__(self) -> str:
        sizes = {"machine": len(self.machines), "part": len(self.parts), "regime": len(self._shift)}
        listed = ", ".join(counted(count, noun) for noun, count in sizes.items())
        return f"MachineLoad({listed}, duration={self.duration:.6g})"
