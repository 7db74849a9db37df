"""Facts and tables as one JSON object."""

from collections.abc import Iterator, Mapping

from fastplan._core.writing.cells import Columns, blocks_of_cells


def json_blocks(facts: Mapping[str, object], tables: Mapping[str, Columns]) -> Iterator[bytes]:
    """A fact a line, and then each table as a list of objects, a row a line. Dates are 2026-03-02T08:00:00."""
    from msgspec.json import encode

    separator = b"\n  "
    yield b"{"
    for key, fact in facts.items():
        yield b"%s%s: %s" % (separator, encode(key), encode(fact))
        separator = b",\n  "
    for key, columns in tables.items():
        yield b"%s%s: [" % (separator, encode(key))
        yield from _rows(columns)
        yield b"\n  ]"
        separator = b",\n  "
    yield b"\n}\n"


def _rows(columns: Columns) -> Iterator[bytes]:
    from msgspec.json import Encoder

    separator = b"\n    "
    for block in blocks_of_cells(columns):
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*block, strict=True)]
        yield separator + Encoder().encode_lines(rows)[:-1].replace(b"\n", b",\n    ")
        separator = b",\n    "
