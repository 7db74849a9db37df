"""From operations to tasks: the operations of a joint become one."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from fastplan._core.frozen import Floats, Indexes
from fastplan.shop._model.runs import cuts, owners
from fastplan.shop._plant import NO_FAMILY, Plant


@dataclass(frozen=True, eq=False)
class Choices:
    first: Indexes
    machine: Indexes
    time: Floats
    family: Indexes

    def only(self, kept: np.typing.NDArray[np.intp]) -> "Choices":
        """`kept` is in the order of the owners. An owner that keeps nothing goes."""
        lengths = np.bincount(owners(self.first)[kept])
        return Choices(cuts(lengths[lengths > 0]), self.machine[kept], self.time[kept], self.family[kept])


def merge_joints(plant: Plant) -> tuple[Indexes, Choices, list[list[int]]]:
    """Each operation's task, the tasks' choices, and the families that joints blend into new ones."""
    operations = plant.operations
    head = np.arange(len(operations.job), dtype=np.int32)
    choices = Choices(operations.first, operations.choice_machine, operations.choice_time, operations.choice_family)
    joined = np.flatnonzero(operations.joint >= 0)
    if len(joined) == 0:
        return head, choices, []

    _, earliest, joint = np.unique(operations.joint[joined], return_index=True, return_inverse=True)
    head[joined] = joined[earliest][joint]
    is_head, owner = head == np.arange(len(head)), owners(operations.first)
    extra = np.flatnonzero(~is_head[owner])
    into = extra - operations.first[owner[extra]] + operations.first[head[owner[extra]]]
    time, family = choices.time.copy(), choices.family.copy()
    np.maximum.at(time, into, time[extra])

    mixed: defaultdict[int, set[int]] = defaultdict(set)
    differs = family[extra] != family[into]
    for choice, other in zip(into[differs].tolist(), family[extra[differs]].tolist(), strict=True):
        mixed[choice] |= {int(family[choice]), other} - {NO_FAMILY}
    blends: dict[frozenset[int], int] = {}
    for choice, families in mixed.items():
        family[choice] = len(plant.families) + blends.setdefault(frozenset(families), len(blends))

    merged = Choices(choices.first, choices.machine, time, family).only(np.flatnonzero(is_head[owner]))
    return cuts(is_head)[head], merged, [sorted(blend) for blend in blends]
