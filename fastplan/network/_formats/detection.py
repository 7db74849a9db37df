"""Which format a file has."""

import re

from fastplan._core.errors import InputError
from fastplan._core.tables import Table, csv_table
from fastplan._core.tables.schema import key_of
from fastplan._core.tables.workbook import Workbook
from fastplan._core.wording import listed
from fastplan.network._formats import arcs, benchmarks
from fastplan.network._formats.columns import HEADER, NoHeaderError, are_arcs, are_tasks, roles_in
from fastplan.network._formats.lines import DELIMITERS, cells_of, first_lines, uncommented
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
    if not lines:
        raise InputError(f"{source}: expected tasks or arcs, but the file is empty")
    for number, line in first_lines(text, comments=True):
        below = next((each for later, each in lines if later > number), "")
        is_comment = not uncommented(line).strip()
        for delimiter in DELIMITERS:
            header = cells_of(line, delimiter)
            if header and (not is_comment or header[0].strip() == "#"):  # which may name the column of IDs
                if are_arcs(roles_in(header)):
                    return arcs.from_lines(text, source, delimiter, header, number, is_csv=not is_comment)
                if are_tasks(roles_in(header)):
                    return _from_table(csv_table(text, source, HEADER))
        # A comment or a line of words may be mere prose, unless it matches the line below it.
        for between in (*DELIMITERS, None):
            header = cells_of(uncommented(line) or line.lstrip("#%/ \t"), between)
            roles = roles_in(header)
            is_known = len(roles) == len(header) and not is_comment
            if are_arcs(roles) and (is_known or _heads(header, cells_of(below, between), number <= lines[0][0])):
                return arcs.from_lines(text, source, between, header, number)
    if benchmarks.is_patterson([line for _, line in lines], source):
        return benchmarks.from_patterson(text, source)
    return arcs.from_bare_lines(text, source)


def _heads(header: list[str], cells: list[str], is_at_top: bool) -> bool:
    return is_at_top and len(cells) == len(header) and 2 * len(roles_in(header)) > len(header)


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
        raise InputError(
            f"{book.source}: more than one sheet holds a network: {listed(tables)}; name only one of them Tasks"
        )
    if not tables:
        raise InputError(str(refusals[0]) if refusals else f"{book.source}: the workbook is empty")
    return _from_table(*tables.values())


def _from_table(table: Table) -> Network:
    return arcs.from_arc_table(table) if are_arcs(roles_in(list(table.columns))) else from_task_table(table)
