"""The one reader of tables: from a program's memory, CSV, workbooks and JSON."""

from fastplan._core.tables.csv_text import csv_table
from fastplan._core.tables.problems import Problems
from fastplan._core.tables.schema import Schema
from fastplan._core.tables.sources import read_table
from fastplan._core.tables.table import UNKNOWN, Table

__all__ = ["UNKNOWN", "Problems", "Schema", "Table", "csv_table", "read_table"]
