"""The tables of a report."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fastplan._core.frozen import Floats
from fastplan.shop._checker.downtime import stops_of
from fastplan.shop._checker.placement import Placement
from fastplan.shop._checker.stops import Stops
from fastplan.shop._checker.tolerance import before
from fastplan.shop._reports.working_time import open_until, tidy, working_time

Table: TypeAlias = dict[str, NDArray[Any]]


def report_tables(placement: Placement) -> dict[str, Table]:
    until = float(placement.end[placement.listed].max(initial=0))
    open_time = open_until(placement.plant, until, "report")
    stops = stops_of(placement, open_time)
    jobs = _jobs(placement)
    entries = _entries(placement, jobs)
    listed = np.flatnonzero(placement.listed)
    by_machine = placement.by_machine(listed[np.argsort(placement.start[listed], kind="stable")])
    return {
        "by_part": {name: column[listed] for name, column in entries.items()},
        "by_machine": {name: column[by_machine] for name, column in entries.items()},
        "machines": _machines(placement, *working_time(placement.plant, open_time, stops, until)),
        "jobs": jobs,
        "downtime": _downtime(placement, stops),
    }


def _entries(placement: Placement, jobs: Table) -> Table:
    plant = placement.plant
    job, leader = plant.operations.job, placement.leader
    table = {
        "job": jobs["job"][job],
        "step": plant.operations.step,
        "machine": _names(*plant.machines.names, "")[np.maximum(placement.machine, -1)],
        "changeover": placement.changeover,
        "start": placement.start,
        "end": placement.end,
        **_dates(placement, start=placement.start, end=placement.end),
        "work": placement.needed,
    }
    if plant.families:
        table["family"] = _names(*plant.families, "")[plant.operations.choice_family[placement.choice]]
    if (joined := np.bincount(leader)[leader] > 1).any():
        # A joint is named after its first member: listing all the partners on each row would grow as their square.
        table["joint"] = np.full(len(job), "", object)
        steps = plant.operations.step[leader[joined]].tolist()
        table["joint"][joined] = [
            f"{name} / {step:.15g}" for name, step in zip(table["job"][leader[joined]], steps, strict=True)
        ]
    if np.isfinite(plant.jobs.due).any():
        table["job_lateness"] = jobs["lateness"][job]
    return table


def _machines(placement: Placement, available: Floats, down: Floats) -> Table:
    machines, queue = placement.plant.machines, placement.queue

    def total(times: Floats) -> Floats:
        return tidy(np.bincount(placement.machine[queue], times[queue], len(machines.names)).astype(np.float64))

    work, changeover = total(placement.needed), total(placement.changeover)
    return {
        "machine": _names(*machines.names),
        "group": _names(*machines.group),
        "operations": np.bincount(placement.machine[placement.machine >= 0], minlength=len(machines.names)),
        "available": available,
        "work": work,
        "changeover": changeover,
        "idle": np.maximum(tidy(available - work - changeover), 0),
        "downtime": down,
        "load": np.divide(work + changeover, available, out=np.zeros(len(work)), where=available > 0),
    }


def _jobs(placement: Placement) -> Table:
    jobs = placement.plant.jobs
    start, end = placement.start[jobs.first[:-1]], placement.end[jobs.first[1:] - 1]
    due = np.where(np.isfinite(jobs.due), jobs.due, np.nan)
    return {
        "job": _names(*jobs.names),
        "weight": jobs.weight,
        "release": jobs.release,
        "start": start,
        "end": end,
        "due": due,
        "lateness": tidy(end - due),
        "late": before(due, end),
        "flow_time": tidy(end - jobs.release),
        **_dates(placement, release=jobs.release, start=start, end=end, due=due),
    }


def _downtime(placement: Placement, stops: Stops) -> Table:
    downtimes = placement.plant.downtimes
    return {
        "downtime": np.arange(1, len(stops.start) + 1),
        "machine": _names(*placement.plant.machines.names)[downtimes.machine],
        "start": stops.start,
        "end": stops.end,
        "moved_by": tidy(stops.start - downtimes.start),
        **_dates(placement, start=stops.start, end=stops.end),
    }


def _dates(placement: Placement, **moments: Floats) -> Table:
    clock = placement.plant.clock
    return {f"{name}_date": clock.dates(times) for name, times in moments.items()} if clock.start else {}


def _names(*names: str) -> NDArray[np.object_]:
    return np.array(names, dtype=object)
