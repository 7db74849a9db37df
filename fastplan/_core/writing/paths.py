"""The format that a path asks for."""

import os
from typing import Literal

from fastplan._core.errors import InputError
from fastplan._core.files import FilePath, check_writable, path_name
from fastplan._core.writing.workbook import workbook_library


def table_format(path: FilePath) -> Literal[".csv", ".json", ".xlsx"]:
    name = path_name(path)
    for extension in ".csv", ".json", ".xlsx":
        if os.path.splitext(name)[1].lower() == extension:
            return extension
    raise InputError(f"{name}: expected a file name that ends in .csv, .json or .xlsx")


def check_table_path(path: FilePath) -> None:
    """Refuse now a path that would be refused after long work."""
    if table_format(path) == ".xlsx":
        workbook_library()
    check_writable(path)
