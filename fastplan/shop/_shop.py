"""The problem: machines, and jobs that visit them in order."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import ArrayLike

from fastplan._core.files import FilePath
from fastplan.shop._from_arrays import plant_from_arrays
from fastplan.shop._model import Model, compile_model
from fastplan.shop._plant import Plant

if TYPE_CHECKING:
    from fastplan.shop._tables.schemas import Tidy


@dataclass(frozen=True, eq=False, repr=False)
class Shop:
    """A shop to schedule. It cannot be changed. Make one with `read`, `Shop.from_tables` or `Shop.from_arrays`."""

    _plant: Plant
    _model: Model
    _tables: "dict[str, Tidy] | None" = None  # what it was built from, for `write`

    @classmethod
    def from_tables(
        cls,
        *,
        machines: Any,
        routes: Any,
        jobs: Any,
        calendars: Any = None,
        downtime: Any = None,
        changeovers: Any = None,
        settings: Any = None,
        encoding: str | None = None,
        dates: Literal["day-first", "month-first"] | None = None,
    ) -> "Shop":
        """A shop from the tables that docs/tables.md describes.

        Each is a list of dicts, a dict of columns, a DataFrame, or the path of a CSV or xlsx file. `settings` may
        also be a plain dict. `encoding` and `dates` are as for `read`. The inputs are copied.
        Raises one `InputError` for all the faults that it finds, each with its table, row (from 1) and column.

        >>> Shop.from_tables(
        ...     machines={"name": ["saw"]},
        ...     routes=[{"route": "shaft", "step": 10, "resource": "saw", "time": 0.5}],
        ...     jobs={"name": ["A", "B"], "route": ["shaft", "shaft"], "quantity": [4, 6]},
        ... ).job_names
        ('A', 'B')
        """
        from fastplan.shop._tables.reading import from_arguments

        tables = {"machines": machines, "routes": routes, "jobs": jobs, "calendars": calendars}
        tables |= {"downtime": downtime, "changeovers": changeovers, "settings": settings}
        return cls._from_plant(*from_arguments(tables, encoding, dates))

    @classmethod
    def from_arrays(cls, machines: ArrayLike | Sequence[Any], times: ArrayLike | Sequence[Any]) -> "Shop":
        """A job shop or a flexible job shop from a row of machines and a row of times for each job.

        Rows may differ in length. Machines count from 0, and machine k is named `str(k)`. Where a step has a choice,
        its entry is a sequence of machines, with a sequence of times to match or one time for them all.
        The inputs are copied. Raises `InputError`, naming the job (from 0) and the step (from 1).

        >>> Shop.from_arrays([[0, 1], [(0, 1)]], [[3, 2], [(4, 5)]])
        Shop(2 jobs, 2 machines, 3 operations)
        """
        return cls._from_plant(plant_from_arrays(machines, times))

    @classmethod
    def _from_plant(cls, plant: Plant, tables: "dict[str, Tidy] | None" = None) -> "Shop":
        return cls(plant, compile_model(plant), tables)

    def write(self, path: FilePath) -> None:
        """Write the shop, whole or not at all, so that `read` gives exactly the same shop.

        The path's ending chooses the format: .xlsx, .json, .txt for benchmark text, or none for a folder of CSV files.
        In a folder, the seven tables are replaced and other files stay.
        Raises `InputError` if the path cannot be written, or the format cannot hold the shop.
        """
        from fastplan.shop._write import write_shop

        write_shop(self._plant, self._tables, path)

    @property
    def machine_names(self) -> tuple[str, ...]:
        return self._plant.machines.names

    @property
    def job_names(self) -> tuple[str, ...]:
        return self._plant.jobs.names

    @property
    def operation_count(self) -> int:
        """The number of operations still to do."""
        return len(self._plant.operations.job)

    def __repr__(self) -> str:
        return (
            f"Shop({len(self.job_names):,} jobs, {len(self.machine_names):,} machines, "
            f"{self.operation_count:,} operations)"
        )
