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

    def gap(self, makespan: float) -> float:
        return makespan / self.best_known - 1


def instances() -> dict[str, Instance]:
    folder = os.environ.get("FASTPLAN_INSTANCES")
    if not folder:
        raise click.ClickException("this table needs FASTPLAN_INSTANCES; see docs/performance.md")
    with open(Path(folder, "best-known.csv"), encoding="utf-8") as file:
        return {
            Path(row["file"]).stem: Instance(Path(folder, row["file"]), int(row["lower_bound"]), int(row["best_known"]))
            for row in csv.DictReader(file)
        }
