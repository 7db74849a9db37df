"""The numbers of a job shop or flexible job shop as they were given, and the checks that make a Plant of them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fastplan._core.errors import InputError
from fastplan._core.frozen import Floats, Indexes
from fastplan._core.wording import plain
from fastplan.shop._plant import Plant, plain_plant


def cuts(lengths: ArrayLike) -> Indexes:
    """The `first` array of runs of these lengths."""
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.int32)


def run_of(first: NDArray[np.integer[Any]], index: int) -> int:
    """The run that holds an index."""
    return int(np.searchsorted(first, index, side="right")) - 1


@dataclass(frozen=True, eq=False)
class Routes:
    """No job or operation is empty, but the machines and times are not checked yet."""

    job_first: Indexes
    choice_first: Indexes
    machine: Floats
    time: Floats
    place: Callable[[int], str]  # names a job in messages

    def to_plant(self, source: str, machines: range) -> Plant:
        self._check_machines(machines)
        self._check_times()
        machine = (self.machine - machines.start).astype(np.int32)
        self._check_choices_differ(machine, len(machines))
        time = self.time + 0.0  # a copy of our own, in which -0.0 is 0.0
        return plain_plant(source, tuple(map(str, machines)), self.job_first, self.choice_first, machine, time)

    def _check_machines(self, machines: range) -> None:
        good = are_machines(self.machine, machines)
        if not good.all():
            choice = int(good.argmin())
            expected = f"a machine from {machines[0]} to {machines[-1]}"
            raise self._error(choice, f"expected {expected}, got {plain(self.machine[choice])}")

    def _check_times(self) -> None:
        good = np.isfinite(self.time) & (self.time >= 0)
        if not good.all():
            choice = int(good.argmin())
            raise self._error(choice, f"expected a finite time of at least 0, got {plain(self.time[choice])}")

    def _check_choices_differ(self, machine: Indexes, machine_count: int) -> None:
        operation_count = len(self.choice_first) - 1
        if len(machine) == operation_count:
            return
        pairs = np.repeat(np.arange(operation_count) * machine_count, np.diff(self.choice_first)) + machine
        pairs.sort()
        repeats = pairs[1:][pairs[1:] == pairs[:-1]]
        if len(repeats):
            operation, repeated = divmod(int(repeats[0]), machine_count)
            first = self.choice_first[operation]
            choice = int(first + np.argmax(machine[first:] == repeated))
            raise self._error(choice, f"machine {plain(self.machine[choice])} is listed twice")

    def _error(self, choice: int, problem: str) -> InputError:
        operation = run_of(self.choice_first, choice)
        job = run_of(self.job_first, operation)
        return InputError(f"{self.place(job)}, step {operation - self.job_first[job] + 1}: {problem}")


def are_machines(numbers: Floats, machines: range) -> NDArray[np.bool_]:
    whole: NDArray[np.bool_] = numbers == np.floor(numbers)
    return whole & (numbers >= machines.start) & (numbers < machines.stop)
