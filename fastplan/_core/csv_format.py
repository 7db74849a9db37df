"""CSV as programs write it, and as people save it again."""

import csv
import io
from array import array
from collections.abc import Iterator, Sequence
from itertools import islice

from fastplan._core.errors import InputError
from fastplan._core.table import Table

_DELIMITERS = ",;\t|"
_MOST_LINES_ABOVE_HEADER = 100
_GUARDED = ("=", "+", "-", "@", "'")  # a spreadsheet would take such text for a formula, or drop the mark


def parse_csv(text: str, source: str, required: Sequence[str], optional: Sequence[str] = ()) -> Table:
    """The named columns, found in any order, letter case and delimiter, below any title. Others are ignored."""
    lines = io.StringIO(text)
    header_line, delimiter, header = _find_header(lines, source, required)
    present = [name for name in (*required, *optional) if name in header]
    for name in present:
        if header.count(name) > 1:
            raise InputError(f"{source}, line {header_line}: there are {header.count(name)} columns named {name}")
    positions = [header.index(name) for name in present]

    cells: list[str] = []  # flat, because a list a row would keep the garbage collector busy
    row_lines = array("q")
    for line, row in _rows(lines, source, delimiter, header_line, len(header)):
        wanted = [row[position].strip() for position in positions]
        if any(wanted):
            cells += wanted
            row_lines.append(line)
    columns = {name: _unguarded(cells[index :: len(present)]) for index, name in enumerate(present)}
    columns |= {name: [""] * len(row_lines) for name in optional if name not in columns}
    return Table(source, columns, row_lines, "," if delimiter == ";" else ".")


def _unguarded(cells: list[str]) -> list[str]:
    if "'" not in "".join(cells):
        return cells
    return [cell[1:] if cell.startswith("'") and cell.startswith(_GUARDED, 1) else cell for cell in cells]


def _find_header(lines: Iterator[str], source: str, required: Sequence[str]) -> tuple[int, str, list[str]]:
    """The first line that has every required column: its number, its delimiter and its names."""
    nearest_line, fewest_missing = 1, list(required)
    for number, line in enumerate(islice(lines, _MOST_LINES_ABOVE_HEADER + 1), 1):
        for delimiter in _DELIMITERS:
            cells = next(csv.reader([line[: csv.field_size_limit()]], delimiter=delimiter, skipinitialspace=True), [])
            header = ["_".join(cell.casefold().split()) for cell in cells]
            missing = [name for name in required if name not in header]
            if not missing:
                return number, delimiter, header
            if len(missing) < len(fewest_missing):
                nearest_line, fewest_missing = number, missing
    raise InputError(
        f"{source}, line {nearest_line}: expected a header with the columns {', '.join(required)}, "
        f"but found no {', '.join(fewest_missing)}"
    )


def _rows(lines: Iterator[str], source: str, delimiter: str, above: int, width: int) -> Iterator[tuple[int, list[str]]]:
    """Each row with the line on which it starts, padded to the header's width."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = above + 1
    try:
        for row in reader:
            if len(row) < width:
                row += [""] * (width - len(row))
            elif len(row) > width and "".join(row[width:]).strip():
                raise InputError(
                    f"{source}, line {line}: {len(row)} cells, but the header has {width}; "
                    f"a cell that holds {delimiter!r} needs double quotes around it"
                )
            yield line, row
            line = above + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}, line {line}: a quote is misplaced or a cell is too long ({error})") from None
