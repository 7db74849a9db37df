"""The jobs table."""

from dataclasses import dataclass

import numpy as np

from fastplan._core import limits
from fastplan._core.frozen import Floats, Indexes
from fastplan._core.tables import Table
from fastplan._core.wording import excerpt, plain
from fastplan.shop._input.tables.cells import Cells
from fastplan.shop._input.tables.machines import index_of
from fastplan.shop._input.tables.routes import Steps
from fastplan.shop._problem.data import Jobs
from fastplan.shop._problem.runs import cuts


@dataclass(frozen=True, eq=False)
class Lots:
    """What each job has left to do. One whose route is unknown has nothing."""

    table: Table
    route: Indexes
    quantity: Floats
    first_step: Indexes  # among the steps of all routes
    step_count: Indexes


def read_jobs(cells: Cells, steps: Steps) -> tuple[Jobs, Lots]:
    table = cells.table
    limits.JOBS.check(len(table), table.source)
    if not len(table) and not table.is_unread:
        table.problems.add(f"{table.source}: expected at least one job, but the table has no rows")
    names, route_names, after = cells["name"], cells["route"], cells["after"]
    route = table.look_up("route", route_names, steps.routes, "route", steps.table)
    quantity, weight, release, due = cells["quantity"], cells["weight"], cells["release"], cells["due"]

    known = np.maximum(route, -1)  # the slot after the last route stands for an empty one
    first_step, end_step = np.append(steps.route_first[:-1], 0)[known], np.append(steps.route_first[1:], 0)[known]
    _skip_finished_steps(table, steps, route, cells["next_step"], first_step)
    step_count = (end_step - first_step).astype(np.int32)
    limits.OPERATIONS.check(step_count.sum(dtype=np.int64), table.source)

    jobs = Jobs(tuple(names), cuts(step_count), release, due, weight, *_predecessors(table, names, after))
    return jobs, Lots(table, route, quantity, first_step.astype(np.int32), step_count)


def _skip_finished_steps(table: Table, steps: Steps, route: Indexes, next_step: Floats, first_step: Indexes) -> None:
    started = np.flatnonzero(~np.isnan(next_step) & (route >= 0))
    if not len(started) or np.isnan(steps.number).any():
        return
    # Complex numbers sort by their real part and then by the imaginary: the order of the steps.
    known, wanted = steps.route + 1j * steps.number, route[started] + 1j * next_step[started]
    found = np.minimum(np.searchsorted(known, wanted), len(known) - 1)
    is_known = known[found] == wanted
    first_step[started[is_known]] = found[is_known]
    for job in started[~is_known].tolist():
        numbers = steps.number[steps.route_first[route[job]] : steps.route_first[route[job] + 1]]
        nearest = numbers[min(int(np.searchsorted(numbers, next_step[job])), len(numbers) - 1)]
        name = excerpt(table.columns["route"][job])
        table.report(
            job, "next_step", f"route {name} has no step {plain(next_step[job])} (did you mean {plain(nearest)}?)"
        )


def _predecessors(table: Table, names: list[str], after: list[str]) -> tuple[Indexes, Indexes]:
    index = index_of(names) if any(after) else {}
    counts, found = np.zeros(len(names), np.int32), []
    for job, cell in enumerate(after):
        if not cell:
            continue
        parts = [cell] if cell in index else [part.strip() for part in cell.split(";")]
        for name in filter(None, dict.fromkeys(parts)):
            if name in index:
                found.append(index[name])
                counts[job] += 1
            else:
                table.report_unknown(job, "after", name, "job", index)
    return cuts(counts), np.array(found, np.int32)
