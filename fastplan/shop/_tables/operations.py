"""Every job's operations and their choices of machine, expanded from the routes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fastplan._core import limits
from fastplan._core.frozen import Floats, Indexes
from fastplan._core.tables import UNKNOWN
from fastplan._core.wording import excerpt, plain
from fastplan.shop._plant import NO_FAMILY, Jobs, Operations
from fastplan.shop._routes import cuts
from fastplan.shop._tables.jobs import Lots
from fastplan.shop._tables.joints import common_choices, number_joints, report_no_common_machine
from fastplan.shop._tables.loops import report_loops
from fastplan.shop._tables.machines import Resources
from fastplan.shop._tables.routes import Steps


@dataclass(frozen=True, eq=False)
class _Choices:
    operation: Indexes  # rising
    row: Indexes  # of the routes table
    machine: Indexes
    time: Floats

    def __getitem__(self, which: NDArray[np.intp] | NDArray[np.bool_]) -> "_Choices":
        return _Choices(self.operation[which], self.row[which], self.machine[which], self.time[which])


def expand(jobs: Jobs, lots: Lots, steps: Steps, resources: Resources) -> Operations:
    # A step without a resource has one choice, machine -1. So has one whose resource was refused.
    machine_of = np.append(resources.machine, np.int32(-1))
    resource = np.maximum(steps.resource, -1)
    row_start, row_size = resources.first[resource], np.append(np.diff(resources.first), np.int32(1))[resource]
    before = np.append(0, np.cumsum(row_size[steps.row], dtype=np.int64))[steps.first]
    count = before[lots.first_step + lots.step_count] - before[lots.first_step]
    limits.CHOICES.check(count.sum(dtype=np.float64), lots.table.source)

    job, step = _runs(lots.first_step, lots.step_count)
    row_count = np.diff(steps.first)[step]
    row_operation, sorted_row = _runs(steps.first[step], row_count)
    row = steps.row[sorted_row]
    owner, member = _runs(row_start[row], row_size[row])
    operation, row, machine = row_operation[owner], row[owner], machine_of[member]
    with np.errstate(over="ignore"):
        work = steps.setup[row] + lots.quantity[job[operation]] * steps.time[row]
        choices = _Choices(operation, row, machine, work / np.append(resources.speed, 1)[machine])
    choices = _quickest(choices, row_count > 1)
    _report_overflow(choices, job, step, lots, steps)

    joint = number_joints(job, step, lots, steps)
    report_loops(jobs, lots.table, steps, job, step, joint)
    if (joint >= 0).any():
        is_sound = np.bincount(choices.operation, steps.resource[choices.row] == UNKNOWN, len(job)) == 0
        choices = choices[common_choices(choices.operation, choices.machine, joint)]
        is_stranded = np.bincount(choices.operation, minlength=len(job)) == 0
        report_no_common_machine(steps, step, joint, is_stranded, is_sound)

    number = steps.number[step]
    is_whole = (np.abs(number) < 2.0**53).all() and not (number % 1).any()
    return Operations(
        job=job,
        position=step - steps.route_first[steps.route[step]],
        step=number.astype(np.int64) if is_whole else number,
        joint=joint,
        first=cuts(np.bincount(choices.operation, minlength=len(job))),
        choice_machine=choices.machine,
        choice_time=choices.time,
        choice_family=np.where(choices.machine < 0, np.int32(NO_FAMILY), steps.family[choices.row]),
    )


def _runs(start: Indexes, length: Indexes) -> tuple[Indexes, Indexes]:
    """For runs of consecutive indexes, laid end to end: the run of each, and the index itself."""
    run = np.repeat(np.arange(len(start), dtype=np.int32), length)
    return run, np.arange(len(run), dtype=np.int32) + (start - cuts(length)[:-1])[run]


def _quickest(choices: _Choices, has_alternatives: NDArray[np.bool_]) -> _Choices:
    """Where two rows of a step reach one machine, the shorter time stands."""
    rivals = np.flatnonzero(has_alternatives[choices.operation])
    key = (choices.operation[rivals].astype(np.int64) << 32) + choices.machine[rivals]
    order = np.argsort(key, kind="stable")
    if (np.diff(key[order]) != 0).all():
        return choices
    order = np.lexsort((choices.time[rivals], key))
    is_kept = np.ones(len(choices.time), bool)
    is_kept[rivals[order[1:][np.diff(key[order]) == 0]]] = False
    return choices[is_kept]


def _report_overflow(choices: _Choices, job: Indexes, step: Indexes, lots: Lots, steps: Steps) -> None:
    too_long = np.flatnonzero(choices.time > limits.TICKS.most)
    rows, firsts = np.unique(choices.row[too_long], return_index=True)
    for row, operation in zip(rows.tolist(), choices.operation[too_long[firsts]].tolist(), strict=True):
        name, number = excerpt(lots.table.columns["name"][job[operation]]), plain(steps.number[step[operation]])
        problem = f"(setup + quantity × time) / speed overflows in step {number} of job {name}: it is too long to plan"
        steps.table.report(row, "time", problem)
