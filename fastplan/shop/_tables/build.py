"""A Plant from its tables, or one refusal that lists all their faults."""

from collections.abc import Mapping
from dataclasses import replace

from fastplan._core.tables import Problems, Table
from fastplan._core.tables.date_columns import date_orders
from fastplan._core.tables.dates import DateOrder
from fastplan.shop._plant import Plant
from fastplan.shop._tables.calendars import read_calendars
from fastplan.shop._tables.changeovers import read_changeovers
from fastplan.shop._tables.jobs import read_jobs
from fastplan.shop._tables.machines import read_downtime, read_machines
from fastplan.shop._tables.moments import Timing
from fastplan.shop._tables.operations import expand
from fastplan.shop._tables.routes import read_routes
from fastplan.shop._tables.schemas import DATE_COLUMNS, NUMBER_COLUMNS, Tidy
from fastplan.shop._tables.settings import read_settings
from fastplan.shop._tables.spellings import report_stray_spellings


def build_plant(
    source: str, tables: Mapping[str, Table], problems: Problems, dates: DateOrder | None
) -> tuple[Plant, dict[str, Tidy]]:
    """The plant, and the tidy tables that give the same plant again."""
    with problems.noting():  # a limit ends the work, and joins the faults found so far
        built = _build(source, tables, dates)
    problems.refuse_if_any()
    return built


def _build(source: str, tables: Mapping[str, Table], dates: DateOrder | None) -> tuple[Plant, dict[str, Tidy]]:
    for name, columns in NUMBER_COLUMNS.items():
        tables[name].settle_decimal_mark(columns)
    orders = date_orders([(tables[name], column) for name, column in DATE_COLUMNS], dates)
    tidy: dict[str, Tidy] = {}
    clock, tidy["settings"] = read_settings(tables["settings"], orders[tables["settings"], "value"])
    timing = Timing(clock, orders)
    calendars, tidy["calendars"] = read_calendars(tables["calendars"], timing)
    machines, resources, tidy["machines"] = read_machines(tables["machines"], timing, calendars, tables["calendars"])
    downtimes, tidy["downtime"] = read_downtime(tables["downtime"], timing, machines, tables["machines"])
    steps, tidy["routes"] = read_routes(tables["routes"], timing, resources)
    changeovers, which, tidy["changeovers"] = read_changeovers(
        tables["changeovers"], timing, machines, resources, steps.families
    )
    jobs, lots, tidy["jobs"] = read_jobs(tables["jobs"], timing, steps)
    report_stray_spellings(tables, tidy)
    operations = expand(jobs, lots, steps, resources)
    machines = replace(machines, changeovers=which)
    return Plant(source, machines, jobs, operations, clock, calendars, downtimes, steps.families, changeovers), tidy
