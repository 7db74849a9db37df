"""A schedule as planners and foremen read it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import chain

import numpy as np

from fastplan._core.errors import InputError
from fastplan._core.files import FilePath, write_whole
from fastplan._core.options import instance_of, one_of
from fastplan._core.wording import counted
from fastplan._core.writing import csv_blocks, table_format, workbook_blocks
from fastplan.shop._checker.machines import eligibility
from fastplan.shop._checker.placement import Placement, malformations, place
from fastplan.shop._reports.sheets import report_sheets
from fastplan.shop._reports.tables import Table, report_tables
from fastplan.shop._schedule import Schedule
from fastplan.shop._schedule_files.write import as_csv, as_json, summary_sheet
from fastplan.shop._shop import Shop


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """A schedule by part and by machine, with each machine's load and each job's lateness."""

    makespan: float
    end_date: datetime | None
    """When the last operation ends, if the shop has a start."""
    tardiness: float
    """Weighted, over the jobs that the schedule finishes."""
    late: tuple[str, ...]
    """The jobs that end after their due dates."""
    _schedule: Schedule
    _tables: dict[str, Table]

    def table(self, name: str = "by_part") -> Table:
        """The columns of `by_part`, `by_machine`, `machines`, `jobs` or `downtime`. NaN and NaT mean none."""
        columns = {key: column.view() for key, column in self._tables[one_of("table", name, self._tables)].items()}
        for column in columns.values():
            column.flags.writeable = False
        return columns

    def write(self, path: FilePath, *, table: str | None = None) -> None:
        """Write a .csv, .json or .xlsx file, whole or not at all. `read_schedule` reads the schedule back from it.

        JSON and workbooks hold every table. CSV holds the entries by part, each with its job's lateness and its
        machine's load and idle time. With `table`, a CSV file holds just that table.
        """
        extension = table_format(path)
        if table is not None and extension != ".csv":
            raise InputError(f"table: only a .csv file holds a single table, and a {extension} file holds them all")
        formats = {".csv": self._csv, ".json": self._json, ".xlsx": self._workbook}
        write_whole(path, formats[extension]() if table is None else csv_blocks(self.table(table)))

    def _csv(self) -> Iterator[bytes]:
        entries, machines = self._tables["by_part"], self._tables["machines"]
        index = {name: number for number, name in enumerate(machines["machine"])}
        row = [index.get(name, -1) for name in entries["machine"]]
        totals = {f"machine_{name}": np.append(machines[name], np.nan)[row] for name in ("load", "idle")}
        return as_csv(self._schedule, entries | totals)

    def _json(self) -> Iterator[bytes]:
        others = dict(self._tables)
        return as_json(self._schedule, others.pop("by_part"), self._figures(), others)

    def _workbook(self) -> Iterator[bytes]:
        return workbook_blocks([*report_sheets(self._tables), summary_sheet(self._schedule, self._figures())])

    def _figures(self) -> dict[str, object]:
        return {"end_date": self.end_date, "tardiness": self.tardiness, "jobs_late": len(self.late)}

    def __repr__(self) -> str:
        operations, late = counted(len(self._schedule.job), "operation"), counted(len(self.late), "late job")
        return f"Report({operations}, makespan={self.makespan:.12g}, tardiness={self.tardiness:.12g}, {late})"


def report(shop: Shop, schedule: Schedule) -> Report:
    """Set out a schedule for people, with real dates if the shop has a start.

    The schedule is not checked, and may be cut short. Raises `InputError` if its entries are not of this shop.

    >>> from fastplan.shop import dispatch
    >>> shop = Shop.from_arrays([[0, 1], [1, 0]], [[3, 2], [4, 1]])
    >>> report(shop, dispatch(shop)).table("machines")["idle"].tolist()
    [2.0, 0.0]
    """
    instance_of("shop", shop, Shop)
    instance_of("schedule", schedule, Schedule)
    with np.errstate(over="ignore", invalid="ignore"):  # a schedule from a file may hold any number
        tables = report_tables(_placement(shop, schedule))
        jobs, clock = tables["jobs"], shop._plant.clock
        tardiness = float((jobs["weight"] * (jobs["end"] - jobs["due"]))[jobs["late"]].sum())
    makespan = float(tables["by_part"]["end"].max(initial=0))
    return Report(
        makespan=makespan,
        end_date=clock.dates(makespan).astype(object).item() if clock.start else None,
        tardiness=tardiness,
        late=tuple(jobs["job"][jobs["late"]]),
        _schedule=replace(schedule, downtime_start=tables["downtime"]["start"], _clock=clock),
        _tables=tables,
    )


def _placement(shop: Shop, schedule: Schedule) -> Placement:
    for fault in malformations(schedule):
        raise InputError(f"schedule: {fault.message}")
    placement, faults = place(shop._plant, schedule)
    for fault in chain(faults, eligibility(placement)):
        raise InputError(f"schedule: not a schedule of this shop: {fault.message}")
    return placement
