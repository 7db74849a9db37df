"""Which operations run together, and the machines that they have in common."""

import numpy as np
from numpy.typing import NDArray

from fastplan._core.frozen import Indexes
from fastplan._core.wording import excerpt
from fastplan.shop._input.tables.jobs import Lots
from fastplan.shop._input.tables.routes import Steps


def number_joints(job: Indexes, step: Indexes, lots: Lots, steps: Steps) -> Indexes:
    """Each operation's joint: a label and the job's place among those of its route. -1 where it has no partner."""
    order = np.argsort(lots.route, kind="stable")
    place = np.empty(len(order), np.int64)
    place[order] = np.arange(len(order)) - np.searchsorted(lots.route[order], lots.route[order])
    labelled = np.flatnonzero(steps.label[step] >= 0)
    key = place[job[labelled]] * len(steps.labels) + steps.label[step[labelled]]
    _, which, size = np.unique(key, return_inverse=True, return_counts=True)
    joint = np.full(len(job), -1, np.int32)
    joint[labelled] = np.where(size > 1, np.cumsum(size > 1) - 1, -1)[which]
    return joint


def common_modes(operation: Indexes, machine: Indexes, joint: Indexes) -> NDArray[np.intp]:
    """The modes to keep, in order. The members of a joint keep the machines that they all have, rising."""
    shared = np.flatnonzero(joint[operation] >= 0)
    order = np.arange(len(operation))
    order[shared] = shared[np.lexsort((machine[shared], operation[shared]))]
    own_joint = joint[operation[shared]]
    key = (own_joint.astype(np.int64) << 32) + machine[order[shared]]
    _, which, count = np.unique(key, return_inverse=True, return_counts=True)
    return np.delete(order, shared[count[which] < np.bincount(joint[joint >= 0])[own_joint]])


def report_no_common_machine(
    steps: Steps, step: Indexes, joint: Indexes, is_stranded: NDArray[np.bool_], is_sound: NDArray[np.bool_]
) -> None:
    """Once for each label, and not where a member's resource was refused already."""
    stranded = np.flatnonzero(is_stranded & ~np.isin(joint, joint[~is_sound]))
    members: dict[int, list[int]] = {}
    for operation in stranded.tolist():
        members.setdefault(joint[operation], []).append(step[operation])
    for label, each in {steps.label[each[0]]: each for each in members.values()}.items():
        rows = sorted(map(steps.first_row, each))
        listed = ", ".join(str(steps.table.rows[row]) for row in rows[:10])
        problem = f"the steps of joint {excerpt(steps.labels[label])} have no machine in common (rows {listed})"
        steps.table.report(rows[0], "joint", problem)
