"""A fleet's plan, in the user's names."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastplan._core.arrays import objects
from fastplan._core.frozen import Floats, Frozen, Ticks
from fastplan._core.wording import counted


@dataclass(frozen=True, eq=False, repr=False)
class Deployment(Frozen):
    """Days and months count from 1 in tables. The arrays from `vessel` to `voyage_catch` have an entry a voyage."""

    catch: float
    bound: float  # no plan catches more
    gap: float  # the share of the bound by which the catch falls short of it
    status: str  # "optimal" only when proven, else "feasible"
    vessel_names: tuple[str, ...]
    ground_names: tuple[str, ...]
    species_names: tuple[str, ...]
    vessel: Ticks
    ground: Ticks
    sails: Ticks  # the first day at sea; 1 for a vessel that starts on a ground
    arrives: Ticks  # the first day on the ground
    leaves: Ticks  # the last day on the ground
    free: Ticks  # the first day on which it could sail again
    voyage_catch: Floats
    catches: Floats  # by vessel, month and species
    repair_start: Ticks  # by vessel, or 0
    repair_days: Ticks
    least: Floats  # by species
    most: Floats
    species_prices: Floats  # the change in the bound when the binding target rises by one unit
    vessels_present: Ticks  # by place and month; the places are the grounds and then the repair yard
    caps: Floats
    cap_prices: Floats  # the change in the bound for room for one more vessel

    def __repr__(self) -> str:
        size = f"{counted(len(self.vessel_names), 'vessel')}, {counted(len(self.vessel), 'voyage')}"
        return f"Deployment({size}, catch={self.catch:.6g}, bound={self.bound:.6g}, {self.status})"

    @property
    def voyages(self) -> list[dict[str, Any]]:
        """The rows of `table()`."""
        table = self.table()
        return [dict(zip(table, row, strict=True)) for row in zip(*(c.tolist() for c in table.values()), strict=True)]

    def table(self) -> dict[str, NDArray[Any]]:
        """The voyages, by vessel and then by date."""
        names = {"vessel": objects(self.vessel_names)[self.vessel], "ground": objects(self.ground_names)[self.ground]}
        days = {"sails": self.sails, "arrives": self.arrives, "leaves": self.leaves, "free": self.free}
        return {**names, **days, "catch": self.voyage_catch}

    def species_table(self) -> dict[str, NDArray[Any]]:
        return {
            "species": objects(self.species_names),
            "catch": self.catches.sum((0, 1)),
            "least": self.least,
            "most": _blank_if_endless(self.most),
            "price": self.species_prices,
        }

    def vessel_table(self) -> dict[str, NDArray[Any]]:
        return {
            "vessel": objects(self.vessel_names),
            "voyages": np.bincount(self.vessel, minlength=len(self.vessel_names)),
            "catch": self.catches.sum((1, 2)),
            "repair_start": np.where(self.repair_days > 0, self.repair_start, np.nan),
            "repair_days": self.repair_days,
        }

    def month_table(self) -> dict[str, NDArray[Any]]:
        return {
            "month": np.arange(self.caps.shape[1]) + 1,
            "catch": self.catches.sum((0, 2)),
            "in_repair": self.vessels_present[-1],
            "dock_price": self.cap_prices[-1],
        }

    def catch_table(self) -> dict[str, NDArray[Any]]:
        """By vessel, month and species, where there is a catch."""
        vessel, month, species = cells = np.nonzero(self.catches)
        return {
            "vessel": objects(self.vessel_names)[vessel],
            "month": month + 1,
            "species": objects(self.species_names)[species],
            "catch": self.catches[cells],
        }

    def ground_table(self) -> dict[str, NDArray[Any]]:
        ground, month = np.indices(self.caps[:-1].shape).reshape(2, -1)
        return {
            "ground": objects(self.ground_names)[ground],
            "month": month + 1,
            "vessels": self.vessels_present[ground, month],
            "max_vessels": _blank_if_endless(self.caps[ground, month]),
            "price": self.cap_prices[ground, month],
        }


def _blank_if_endless(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)
