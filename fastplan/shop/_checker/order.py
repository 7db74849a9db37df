"""What an operation must wait for: its release, its job's last step, other jobs, and its partners in a joint."""

from collections.abc import Iterator

import numpy as np

from fastplan._core.wording import plain
from fastplan.shop._checker.placement import Placement, where
from fastplan.shop._checker.tolerance import Mask, before, tolerance
from fastplan.shop._checker.violation import Violation


def releases(placement: Placement) -> Iterator[Violation]:
    release = np.maximum(placement.plant.jobs.release, 0)[placement.plant.operations.job]
    for at in where(before(placement.start, release)):
        problem = f"starts at {plain(placement.start[at])}, before the job's release at {plain(release[at])}"
        yield placement.violation("release", at, problem)


def precedence(placement: Placement) -> Iterator[Violation]:
    start, end, job = placement.start, placement.end, placement.plant.operations.job
    for earlier in where((job[1:] == job[:-1]) & before(start[1:], end[:-1])):
        problem = f"starts at {plain(start[earlier + 1])}, before {placement.name(earlier)} ends at"
        yield placement.violation("precedence", earlier + 1, f"{problem} {plain(end[earlier])}")


def waiting_jobs(placement: Placement) -> Iterator[Violation]:
    jobs = placement.plant.jobs
    first = np.repeat(jobs.first[:-1], np.diff(jobs.after_first))
    last = jobs.first[jobs.after_job + 1] - 1
    start, end = placement.start[first], placement.end[last]
    cut_off = placement.listed[first] & _left_out(placement)[last]
    for link in where(before(start, end) | cut_off):
        ending = "is finished" if cut_off[link] else f"ends at {plain(end[link])}"
        problem = f"starts at {plain(start[link])}, before job {jobs.names[jobs.after_job[link]]!r} {ending}"
        yield placement.violation("after", first[link], problem)


def joints(placement: Placement) -> Iterator[Violation]:
    leader, machine = placement.leader, placement.machine
    members = np.flatnonzero(leader != np.arange(len(leader)))
    apart = (machine[members] != machine[leader[members]]) & placement.listed[members]
    for times in placement.start, placement.end, placement.changeover:
        apart |= np.abs(times[members] - times[leader[members]]) > tolerance(times[members])
    apart = (apart | _left_out(placement)[members]) & placement.listed[leader[members]]

    def run(at: int) -> str:
        if not placement.listed[at]:
            return "is left out"
        changeover = f" after a changeover of {plain(placement.changeover[at])}" if placement.changeover[at] else ""
        return f"runs on {placement.machine_label(machine[at])} {placement.span(at)}{changeover}"

    for at in members[apart]:
        problem = f"{run(at)}, but its partner {placement.name(leader[at])} {run(leader[at])}"
        yield placement.violation("joint", at, problem)


def _left_out(placement: Placement) -> Mask:
    """Without a horizon, an operation that has no entry is reported as missing, and only so."""
    return ~placement.listed & (placement.schedule.horizon is not None)
