"""From operations to tasks: the operations of a joint become one."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from fastplan._core.frozen import Floats, Indexes
from fastplan.shop._problem.data import NO_FAMILY, ProblemData
from fastplan.shop._problem.runs import cuts, owners


@dataclass(frozen=True, eq=False)
class Modes:
    first: Indexes
    machine: Indexes
    time: Floats
    family: Indexes
    place: Indexes  # among the modes of each of its task's operations

    def only(self, kept: np.typing.NDArray[np.intp]) -> "Modes":
        """`kept` is in the order of the owners. An owner that keeps nothing goes."""
        lengths = np.bincount(owners(self.first)[kept])
        return Modes(
            cuts(lengths[lengths > 0]), self.machine[kept], self.time[kept], self.family[kept], self.place[kept]
        )


def merge_joints(data: ProblemData) -> tuple[Indexes, Modes, list[list[int]]]:
    """Each operation's task, the tasks' modes, and the families that joints blend into new ones."""
    operations = data.operations
    head = np.arange(len(operations.job), dtype=np.int32)
    owner = owners(operations.first)
    place = np.arange(len(owner), dtype=np.int32) - operations.first[owner]
    modes = Modes(operations.first, operations.mode_machine, operations.mode_time, operations.mode_family, place)
    joined = np.flatnonzero(operations.joint >= 0)
    if len(joined) == 0:
        return head, modes, []

    _, earliest, joint = np.unique(operations.joint[joined], return_index=True, return_inverse=True)
    head[joined] = joined[earliest][joint]
    is_head = head == np.arange(len(head))
    extra = np.flatnonzero(~is_head[owner])
    into = place[extra] + operations.first[head[owner[extra]]]
    time, family = modes.time.copy(), modes.family.copy()
    np.maximum.at(time, into, time[extra])

    mixed: defaultdict[int, set[int]] = defaultdict(set)
    differs = family[extra] != family[into]
    for mode, other in zip(into[differs].tolist(), family[extra[differs]].tolist(), strict=True):
        mixed[mode] |= {int(family[mode]), other} - {NO_FAMILY}
    blends: dict[frozenset[int], int] = {}
    for mode, families in mixed.items():
        family[mode] = len(data.families) + blends.setdefault(frozenset(families), len(blends))

    merged = Modes(modes.first, modes.machine, time, family, place).only(np.flatnonzero(is_head[owner]))
    return cuts(is_head)[head], merged, [sorted(blend) for blend in blends]
