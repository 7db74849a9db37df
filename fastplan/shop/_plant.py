"""A shop as its user stated it, in flat arrays and in the user's unit of time.

Readers build a Plant. The checker reads it directly, and the schedulers read the Model compiled from it.
An array named `first` cuts another into runs: run i is `first[i]:first[i + 1]`.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fastplan._core.frozen import Floats, Frozen, Indexes


@dataclass(frozen=True, eq=False)
class Machines(Frozen):
    names: tuple[str, ...]
    available: Floats


@dataclass(frozen=True, eq=False)
class Jobs(Frozen):
    names: tuple[str, ...]
    first: Indexes  # cuts the operations by job; no job is empty
    release: Floats
    due: Floats  # inf for none
    weight: Floats


@dataclass(frozen=True, eq=False)
class Operations(Frozen):
    """In the order of a schedule's entries: by job, then by rising step."""

    job: Indexes
    position: Indexes  # in the route, from 0
    step: NDArray[np.int64] | Floats
    first: Indexes  # cuts the choices by operation; each has at least one, and no machine twice
    choice_machine: Indexes  # -1 for a step that needs no machine
    choice_time: Floats  # finite, at least 0


@dataclass(frozen=True, eq=False)
class Plant:
    source: str  # where it came from, for messages
    machines: Machines
    jobs: Jobs
    operations: Operations


def plain_plant(
    source: str,
    machine_names: tuple[str, ...],
    job_first: Indexes,
    choice_first: Indexes,
    choice_machine: Indexes,
    choice_time: Floats,
) -> Plant:
    """A job shop or flexible job shop, from checked arrays. Job k is named str(k), and steps count from 1."""
    count = len(job_first) - 1
    job = np.repeat(np.arange(count, dtype=np.int32), np.diff(job_first))
    position = np.arange(len(job), dtype=np.int32) - job_first[job]
    return Plant(
        source,
        Machines(machine_names, np.zeros(len(machine_names))),
        Jobs(tuple(map(str, range(count))), job_first, np.zeros(count), np.full(count, np.inf), np.ones(count)),
        Operations(job, position, position.astype(np.int64) + 1, choice_first, choice_machine, choice_time),
    )
