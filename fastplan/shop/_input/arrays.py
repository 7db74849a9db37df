"""Problem data from rows of machines and times."""

import math
from collections.abc import Callable, Mapping, Sequence, Set, Sized
from itertools import chain
from numbers import Complex, Number, Real
from typing import Any

import numpy as np

from fastplan._core import limits
from fastplan._core.errors import InputError
from fastplan._core.frozen import Floats, Indexes
from fastplan._core.wording import counted, excerpt
from fastplan.shop._input.routes import Routes
from fastplan.shop._problem.data import ProblemData
from fastplan.shop._problem.runs import cuts, run_of

_SOURCE = "from_arrays"


def data_from_arrays(machines: object, times: object) -> ProblemData:
    machine_rows, time_rows = _rows(machines, "machines"), _rows(times, "times")
    if len(machine_rows) != len(time_rows):
        raise InputError(f"{_SOURCE}: machines has {counted(len(machine_rows), 'row')}, but times {len(time_rows):,}")
    if not len(machine_rows):
        raise InputError(f"{_SOURCE}: expected at least one job")
    limits.JOBS.check(len(machine_rows), _SOURCE)
    if _is_matrix(machine_rows) and _is_matrix(time_rows) and np.shape(machine_rows) == np.shape(time_rows):
        routes = _matrix_routes(np.asarray(machine_rows), np.asarray(time_rows))
    else:
        routes = _nested_routes(machine_rows, time_rows)
    # With a bad machine among them, the message gives the widest range there can be.
    highest = routes.machine.max()
    is_sound = routes.machine.min() >= 0 and highest < limits.MACHINES.most and not (routes.machine % 1).any()
    return routes.to_data(_SOURCE, range(int(highest) + 1 if is_sound else limits.MACHINES.most))


def _job_place(job: int) -> str:
    return f"{_SOURCE}: job {job}"


def _step_place(job_first: Indexes, operation: int) -> str:
    job = run_of(job_first, operation)
    return f"{_job_place(job)}, step {operation - job_first[job] + 1}"


def _rows(value: Any, name: str) -> Sequence[Any]:
    if not _is_sequence(value):
        raise InputError(f"{_SOURCE}: expected {name} to have a row for each job, got {excerpt(value)}")
    if np.ma.is_masked(value):
        raise InputError(f"{_SOURCE}: {name} has masked entries; pass rows of different lengths instead")
    rows: Any = np.asarray(value) if hasattr(value, "__array__") else value  # a DataFrame iterates over its labels
    return rows  # type: ignore[no-any-return]


def _is_sequence(value: object) -> bool:
    if type(value) in (list, tuple):
        return True
    is_ordered = isinstance(value, Sized) and not isinstance(value, str | bytes | Mapping | Set)
    return is_ordered and getattr(value, "ndim", 1) > 0


def _is_matrix(rows: object) -> bool:
    return isinstance(rows, np.ndarray) and rows.ndim == 2 and rows.size > 0 and rows.dtype.kind in "iuf"


def _matrix_routes(machines: np.ndarray[Any, Any], times: np.ndarray[Any, Any]) -> Routes:
    limits.OPERATIONS.check(machines.size, _SOURCE)
    mode_first = np.arange(machines.size + 1, dtype=np.int32)
    job_first = mode_first[:: machines.shape[1]].copy()
    with np.errstate(over="ignore"):  # a long double past the range of floats is refused later, as inf
        machine, time = machines.astype(np.float64).ravel(), times.astype(np.float64).ravel()
    return Routes(job_first, mode_first, machine, time, _job_place)


def _nested_routes(machine_rows: Sequence[Any], time_rows: Sequence[Any]) -> Routes:
    job_first = _job_cuts(machine_rows, time_rows)
    machines, times = _flatten(machine_rows), _flatten(time_rows)
    if _all_numbers(machines) and _all_numbers(times):
        mode_first = np.arange(len(machines) + 1, dtype=np.int32)
    else:
        mode_first = _pair_modes(machines, times, job_first)
        machines, times = _flatten(machines), _flatten(times)

    def place(mode: int) -> str:
        return _step_place(job_first, run_of(mode_first, mode))

    machine, time = _floats(machines, "machine", place), _floats(times, "time", place)
    return Routes(job_first, mode_first, machine, time, _job_place)


def _job_cuts(machine_rows: Sequence[Any], time_rows: Sequence[Any]) -> Indexes:
    steps = []
    for job, (machines, times) in enumerate(zip(machine_rows, time_rows, strict=True)):
        for name, row in ("machines", machines), ("times", times):
            if not _is_sequence(row):
                raise InputError(f"{_job_place(job)}: expected a row of {name}, got {excerpt(row)}")
        if len(machines) != len(times):
            raise InputError(f"{_job_place(job)}: {_mismatch(machines, times)}")
        if not len(machines):
            raise InputError(f"{_job_place(job)}: the job has no steps")
        steps.append(len(machines))
    limits.OPERATIONS.check(sum(steps), _SOURCE)
    return cuts(steps)


def _pair_modes(machines: list[Any], times: list[Any], job_first: Indexes) -> Indexes:
    """Makes each entry of both lists a sequence, a machine and a time for each mode, and cuts the modes."""
    total = 0
    for operation, (machine, time) in enumerate(zip(machines, times, strict=True)):
        machine = machines[operation] = machine if _is_sequence(machine) else (machine,)
        total += len(machine)
        limits.CHOICES.check(total, _SOURCE)
        time = times[operation] = time if _is_sequence(time) else (time,) * len(machine)
        if not len(machine):
            raise InputError(f"{_step_place(job_first, operation)}: expected at least one machine")
        if len(machine) != len(time):
            raise InputError(f"{_step_place(job_first, operation)}: {_mismatch(machine, time)}")
    return cuts(list(map(len, machines)))


def _mismatch(machines: Sized, times: Sized) -> str:
    return f"{counted(len(machines), 'machine')}, but {counted(len(times), 'time')}"


def _flatten(rows: Sequence[Any]) -> list[Any]:
    return list(chain.from_iterable(rows))


def _all_numbers(values: list[Any]) -> bool:
    return all(map(_is_number_type, set(map(type, values))))


def _is_number_type(kind: type) -> bool:
    """Real numbers and Decimal. Truth values and NumPy's durations pass for integers, but are neither here."""
    is_real = issubclass(kind, Real) or (issubclass(kind, Number) and not issubclass(kind, Complex))
    return is_real and not issubclass(kind, bool | np.timedelta64)


def _floats(values: list[Any], noun: str, place: Callable[[int], str]) -> Floats:
    if not _all_numbers(values):
        bad = next(index for index, value in enumerate(values) if not _is_number_type(type(value)))
        raise InputError(f"{place(bad)}: expected a number for the {noun}, got {excerpt(values[bad])}")
    try:
        return np.array(values, np.float64)
    except (OverflowError, ValueError):
        return np.array([_float_or_inf(value) for value in values])


def _float_or_inf(value: Any) -> float:
    try:
        return float(value)
    except (OverflowError, ValueError):
        return math.inf
