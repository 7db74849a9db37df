"""Finding a shop's tables: among arguments, or in a folder, a workbook or JSON."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from fastplan._core.tables import sources
from fastplan._core.tables.dates import DateOrder
from fastplan._core.tables.encoding import decode_all
from fastplan._core.tables.workbook import Workbook
from fastplan.shop._input.tables.build import build_data
from fastplan.shop._problem.data import ProblemData
from fastplan.shop._problem.schemas import FORMATS, REQUIRED, SCHEMAS, Tidy

_Built: TypeAlias = tuple[ProblemData, dict[str, Tidy]]


def from_arguments(values: Mapping[str, Any], encoding: str | None, dates: DateOrder | None) -> _Built:
    given = {name: value for name, value in values.items() if value is not None}
    return _built("from_tables", sources.given_tables(given, encoding), dates)


def from_folder(source: str, encoding: str | None, dates: DateOrder | None) -> _Built:
    return _built(source, sources.folder_tables(source, SCHEMAS, encoding), dates)


def from_workbook(data: bytes, source: str, dates: DateOrder | None) -> _Built:
    return _built(source, sources.workbook_tables(Workbook(data, source), SCHEMAS), dates)


def from_json(data: bytes, source: str, encoding: str | None, dates: DateOrder | None) -> _Built:
    text = decode_all({source: data}, encoding)[source]
    return _built(source, sources.json_tables(text, source, SCHEMAS, FORMATS), dates)


def _built(source: str, loaders: Mapping[str, sources.Loader], dates: DateOrder | None) -> _Built:
    tables, problems = sources.load_tables(loaders, SCHEMAS, REQUIRED, source)
    return build_data(source, tables, problems, dates)
