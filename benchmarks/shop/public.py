"""The public instances, in the folder that FASTPLAN_INSTANCES names."""

import csv
import os
from dataclasses import dataclass
from pathlib import Path

import click


@dataclass(frozen=True)
class Instance:
    path: Path
    lower_bound: int
    best_known: int

    def gap(self, objective: float) -> float:
        return objective / self.best_known - 1


def instances() -> dict[str, Instance]:
    """With their makespans."""
    return _listed("best-known.csv", None)


def variants(variant: str) -> dict[str, Instance]:
    """Those that have a best known value for another problem."""
    return _listed("best-known-variants.csv", variant)


def _listed(name: str, variant: str | None) -> dict[str, Instance]:
    folder = os.environ.get("FASTPLAN_INSTANCES")
    if not folder:
        raise click.ClickException("this table needs FASTPLAN_INSTANCES; see docs/performance.md")
    with open(Path(folder, name), encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row.get("variant") == variant]
    return {
        Path(row["file"]).stem: Instance(
            Path(folder, row["file"]), int(row["lower_bound"] or 0), int(row["best_known"])
        )
        for row in rows
    }
