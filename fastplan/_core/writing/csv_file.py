"""A table as CSV."""

import io
from collections.abc import Iterable, Iterator
from typing import Any

from fastplan._core.writing.cells import Columns, blocks_of_cells

_GUARDED = ("=", "+", "-", "@", "'")  # a spreadsheet would take such text for a formula, or drop the mark


def csv_blocks(columns: Columns) -> Iterator[bytes]:
    """The table as UTF-8, a block of rows at a time. Floats read back exactly, and dates are 2026-03-02 08:00:00."""
    yield _encoded([_guarded(list(columns))])
    for block in blocks_of_cells(columns):
        yield _encoded(zip(*map(_guarded, block), strict=True))


def _guarded(cells: list[Any]) -> list[Any]:
    return ["'" + cell if isinstance(cell, str) and cell.startswith(_GUARDED) else cell for cell in cells]


def _encoded(rows: Iterable[Iterable[Any]]) -> bytes:
    import csv  # late, to keep `import fastplan.shop` quick

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()
