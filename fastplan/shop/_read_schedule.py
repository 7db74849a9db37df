"""Reading a schedule's file against its shop."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from fastplan._core.errors import InputError
from fastplan._core.files import FilePath, path_name, read_text
from fastplan._core.frozen import Floats, Indexes
from fastplan.shop._plant import Plant
from fastplan.shop._schedule import Schedule
from fastplan.shop._shop import Shop


def read_schedule(path: FilePath, shop: Shop) -> Schedule:
    """Read a schedule from CSV or JSON, told apart by content. Rows match the shop by job name and step.

    The schedule is not checked: missing, repeated and unknown rows come through for `check` to name. A name that
    the shop lacks follows the shop's own names, and a step that it lacks has an `operation` of -1. Where the file
    states no figures, as in CSV, the objective is makespan plus tardiness and the lower bound is 0.

    Raises `InputError`, naming the file and the place in it, for a file that is not a table of entries.
    """
    if not isinstance(shop, Shop):
        raise InputError(f"read_schedule: expected a path and then a Shop, got {type(shop).__name__} for the shop")
    text = read_text(path)
    parse = _from_json if re.match(r"\s*\{", text) else _from_csv
    return parse(text, path_name(path), shop._plant)


def _from_csv(text: str, source: str, plant: Plant) -> Schedule:
    from fastplan._core.csv_format import parse_csv

    table = parse_csv(text, source, ("job", "step", "machine", "start", "end"), ("changeover",))
    numbers = table.numbers({"step": None, "changeover": 0, "start": None, "end": None})
    return _schedule(plant, table.names("job"), table.columns["machine"], **numbers)


def _from_json(text: str, source: str, plant: Plant) -> Schedule:
    from fastplan.shop._schedule_json import parse_json

    document = parse_json(text, source)
    entries = document.operations
    found = _schedule(
        plant,
        (str(entry.job) for entry in entries),
        ("" if entry.machine is None else str(entry.machine) for entry in entries),
        step=np.array([entry.step for entry in entries], np.float64),
        changeover=np.array([entry.changeover for entry in entries], np.float64),
        start=np.array([entry.start for entry in entries], np.float64),
        end=np.array([entry.end for entry in entries], np.float64),
    )
    return replace(
        found,
        makespan=found.makespan if document.makespan is None else document.makespan,
        objective=found.objective if document.objective is None else document.objective,
        lower_bound=found.lower_bound if document.lower_bound is None else document.lower_bound,
        status=document.status,
        seed=document.seed,
        iterations=document.iterations,
        downtime_start=np.array(document.downtime_start, np.float64),
        unfinished=document.unfinished,
        horizon=document.horizon,
    )


def _schedule(
    plant: Plant,
    jobs: Iterable[str],
    machines: Iterable[str],
    *,
    step: Floats,
    changeover: Floats,
    start: Floats,
    end: Floats,
) -> Schedule:
    job, job_names = _indexes(jobs, plant.jobs.names)
    machine, machine_names = _indexes(machines, plant.machines.names)
    if (job < 0).any():  # only a machine may be left empty
        job, job_names = np.where(job < 0, len(job_names), job), (*job_names, "")
    order = np.lexsort((step, job))
    job, step, end = job[order], step[order], end[order]
    has_whole_steps = plant.operations.step.dtype.kind == "i" and ((step % 1 == 0) & (np.abs(step) < 2.0**63)).all()
    makespan = float(end.max(initial=0))
    return Schedule(
        job=job,
        operation=_positions(plant, job, step),
        machine=machine[order],
        step=step.astype(np.int64) if has_whole_steps else step,
        changeover=changeover[order],
        start=start[order],
        end=end,
        makespan=makespan,
        objective=makespan + _tardiness(plant, job, end),
        lower_bound=0.0,
        status="feasible",
        seed=None,
        iterations=0,
        job_names=job_names,
        machine_names=machine_names,
        downtime_start=np.empty(0),
    )


def _indexes(names: Iterable[str], known: Sequence[str]) -> tuple[Indexes, tuple[str, ...]]:
    """Each name's index, -1 for "", and the known names followed by the new ones."""
    index = {name: position for position, name in enumerate(known)}

    @cache
    def index_of(name: str) -> int:
        if name not in index and name.removesuffix(".0") in index:  # a data frame took the column for floats
            name = name.removesuffix(".0")
        return index.setdefault(name, len(index)) if name else -1

    return np.fromiter(map(index_of, names), np.int32), tuple(index)


def _positions(plant: Plant, job: Indexes, step: Floats) -> Indexes:
    """The position in its route of each job's step, or -1."""
    operations = plant.operations
    # Complex numbers sort by their real part and then by the imaginary: the order of the plant's operations.
    known, wanted = operations.job + 1j * operations.step, job + 1j * step
    found = np.minimum(np.searchsorted(known, wanted), len(known) - 1)
    return np.where(known[found] == wanted, operations.position[found], np.int32(-1))


def _tardiness(plant: Plant, job: Indexes, end: Floats) -> float:
    jobs = plant.jobs
    known = job < len(jobs.names)
    job_end = np.zeros(len(jobs.names))
    np.maximum.at(job_end, job[known], end[known])
    return float((jobs.weight * np.maximum(job_end - jobs.due, 0)).sum())
