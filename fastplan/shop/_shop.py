"""The problem: machines, and jobs that visit them in order."""

from dataclasses import dataclass

from fastplan.shop._model import Model, compile_model
from fastplan.shop._plant import Plant


@dataclass(frozen=True, eq=False, repr=False)
class Shop:
    """A shop to schedule. It cannot be changed. Make one with `read` or `Shop.from_arrays`."""

    _plant: Plant
    _model: Model

    @classmethod
    def _from_plant(cls, plant: Plant) -> "Shop":
        return cls(plant, compile_model(plant))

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
