"""A table's columns, each read as it is declared."""

from functools import cache
from typing import Any

from fastplan._core.tables import Table
from fastplan.shop._input.tables.moments import Timing
from fastplan.shop._problem.schemas import TABLES, Tidy


class Cells:
    """A column is read when it is first asked for, so faults are listed in the order in which a reader meets them."""

    def __init__(self, name: str, table: Table, timing: Timing) -> None:
        self.table, self._columns, self._timing = table, TABLES[name], timing
        self._column = cache(self._values_and_tidy_cells)

    def __getitem__(self, name: str) -> Any:
        return self._column(name)[0]

    def tidy(self) -> Tidy:
        return {name: self._column(name)[1] for name in self._columns}

    def by_mode(self) -> dict[str, Any]:
        """Of the columns that operations carry, those that are in use."""
        return {
            name: self[name] for name, it in self._columns.items() if it.by_mode and (self[name] != it.default).any()
        }

    def _values_and_tidy_cells(self, name: str) -> tuple[Any, Any]:
        table, (kind, default, *_) = self.table, self._columns[name]
        values: Any
        match kind:
            case "moment" | "due":
                return self._timing.moments(table, name, default, end_of_day=kind == "due")
            case "key" | "name":
                values = table.names(name, unique=kind == "key")
            case "number":
                values = table.numbers(name, default)
            case "amount" | "duration":
                seconds = self._timing.clock.seconds_in_unit if kind == "duration" else None
                values = table.amounts(name, default, seconds_in_unit=seconds)
            case _:
                values = table.texts(name)
        return values, values
