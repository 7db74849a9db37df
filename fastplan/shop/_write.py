"""Writing a shop in the format that a path asks for."""

import os
from collections.abc import Mapping

import numpy as np

from fastplan._core.errors import InputError
from fastplan._core.files import FilePath, path_name, write_whole
from fastplan._core.tables.sources import table_files
from fastplan._core.writing import Columns, Sheet, csv_blocks, json_blocks, workbook_blocks
from fastplan._core.writing.folder import write_folder
from fastplan.shop._plant import Plant
from fastplan.shop._tables.schemas import FORMAT, SCHEMAS, Tidy
from fastplan.shop._to_benchmark_text import benchmark_text


def write_shop(plant: Plant, tidy: Mapping[str, Tidy] | None, path: FilePath) -> None:
    name = path_name(path)
    extension = "" if os.path.isdir(name) else os.path.splitext(name)[1].lower()
    if extension not in ("", ".xlsx", ".json", ".txt"):
        raise InputError(
            f"{name}: expected a file name that ends in .xlsx, .json or .txt, or a folder for the CSV files "
            "(end its name with / if it has a dot)"
        )
    if extension == ".txt":
        write_whole(name, [benchmark_text(plant, name).encode()])
        return
    tables = _in_full(tidy or _plain_tables(plant))
    if extension == ".xlsx":
        write_whole(name, workbook_blocks([Sheet(table, columns) for table, columns in tables.items()]))
    elif extension == ".json":
        write_whole(name, json_blocks({"format": FORMAT}, tables))
    else:
        present = table_files(name, SCHEMAS) if os.path.isdir(name) else {}  # such as Jobs.CSV
        write_folder(name, {present.get(table, f"{table}.csv"): csv_blocks(tables[table]) for table in tables})


def _in_full(tidy: Mapping[str, Tidy]) -> dict[str, Columns]:
    """Every table, even one with no rows: it takes the place of what an earlier write left in a folder."""
    return {name: tidy.get(name) or dict.fromkeys(schema.columns, ()) for name, schema in SCHEMAS.items()}


def _plain_tables(plant: Plant) -> dict[str, Tidy]:
    """For a shop from arrays or benchmark text. Each job has a route of its own name."""
    machines, jobs, operations = plant.machines.names, plant.jobs.names, plant.operations
    operation = np.repeat(np.arange(len(operations.job)), np.diff(operations.first))
    routes: Tidy = {
        "route": [jobs[job] for job in operations.job[operation].tolist()],
        "step": operations.step[operation].astype(np.float64),
        "resource": [machines[machine] for machine in operations.choice_machine.tolist()],
        "time": operations.choice_time,
    }
    return {"machines": {"name": machines}, "routes": routes, "jobs": {"name": jobs, "route": jobs}}
