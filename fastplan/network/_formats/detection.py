"""Which format a file has."""

import re

from fastplan._core.errors import InputError
from fastplan._core.tables import Table, csv_table
from fastplan._core.tables.schema import key_of
from fastplan._core.tables.workbook import Workbook
from fastplan._core.wording import excerpt
from fastplan.network._formats import arcs, benchmarks
from fastplan.network._formats.columns import HEADER, NoHeaderError, are_arcs, are_tasks, roles_in
from fastplan.network._formats.lines import DELIMITERS, cells_of, first_lines
from fastplan.network._formats.tasks import from_task_table
from fastplan.network._network import Network

_SHEETS = ("tasks", "tasktable", "task", "activities", "arcs")
_FOREIGN = re.compile(r'\s*(%%MatrixMarket|<\?xml|ERMHDR|\{\s*"|\[\s*[{\[])')


def from_text(text: str, source: str) -> Network:
    if foreign := _FOREIGN.match(text):
        raise InputError(
            f"{source}: a file that starts with {foreign[1]!r} is no task table or arc list; save it as CSV"
        )
    if benchmarks.is_psplib(text):
        return benchmarks.from_psplib(text, source)
    lines = first_lines(text)
    for number, line in lines:
        for delimiter in (*DELIMITERS, None):
            header = cells_of(line, delimiter)
            roles = roles_in(header)
            if are_arcs(roles) and (delimiter or number == lines[0][0] or len(roles) == len(header)):
                return arcs.from_lines(text, source, delimiter, header, number)
    # A table's header may start with #, as the name of its ID column.
    for _, line in first_lines(text, comments=True):
        if any(are_tasks(roles_in(cells_of(line, delimiter))) for delimiter in DELIMITERS):
            return _from_table(csv_table(text, source, HEADER))
    if benchmarks.is_patterson([line for _, line in lines], source):
        return benchmarks.from_patterson(text, source)
    return arcs.from_bare_lines(text, source)


def from_workbook(book: Workbook) -> Network:
    """From the sheet with a usual name, or else the only one that has a header."""
    sheets = [name for name in book.sheet_names if key_of(name) in _SHEETS] or book.sheet_names
    tables, refusals = {}, []
    for sheet in sheets:
        try:
            if not book.is_blank(sheet):
                tables[sheet] = book.table(sheet, HEADER)
        except NoHeaderError as error:
            refusals.append(error)
    if len(tables) > 1:
        listed = ", ".join(map(excerpt, tables))
        raise InputError(f"{book.source}: more than one sheet holds a network: {listed}; name only one of them Tasks")
    if not tables:
        raise InputError(str(refusals[0]) if refusals else f"{book.source}: the workbook is empty")
    return _from_table(*tables.values())


def _from_table(table: Table) -> Network:
    return arcs.from_arc_table(table) if are_arcs(roles_in(list(table.columns))) else from_task_table(table)
