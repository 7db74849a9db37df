"""The JSON form of a schedule."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

import msgspec

from fastplan._core.errors import InputError
from fastplan._core.wording import excerpt, plain
from fastplan._core.writing.cells import blocks_of_cells

if TYPE_CHECKING:
    from fastplan.shop._schedule import Schedule

_FORMAT = "fastplan.schedule/1"


class Entry(msgspec.Struct, gc=False, kw_only=True):
    job: str | int | float
    step: float
    machine: str | int | float | None
    changeover: float = 0
    start: float
    end: float


class Document(msgspec.Struct, kw_only=True):
    """Another program may leave out everything but the format and the operations."""

    makespan: float | None = None
    objective: float | None = None
    lower_bound: float | None = None
    status: Literal["optimal", "feasible"] = "feasible"
    seed: int | None = None
    iterations: int = 0
    horizon: float | None = None
    unfinished: tuple[str, ...] = ()
    downtime_start: tuple[float, ...] = ()
    operations: list[Entry]


class _Label(msgspec.Struct):
    format: str | None = None


def json_blocks(schedule: "Schedule") -> Iterator[bytes]:
    """The document with one operation a line, a block at a time."""
    head = {
        "format": _FORMAT,
        "makespan": plain(schedule.makespan),
        "objective": plain(schedule.objective),
        "lower_bound": plain(schedule.lower_bound),
        "status": schedule.status,
        "seed": None if schedule.seed is None else int(schedule.seed),
        "iterations": int(schedule.iterations),
        "horizon": None if schedule.horizon is None else plain(schedule.horizon),
        "unfinished": schedule.unfinished,
        "downtime_start": [*map(plain, schedule.downtime_start)],
    }
    encoder = msgspec.json.Encoder()
    fields = b"".join(b'  "%s": %s,\n' % (key.encode(), encoder.encode(value)) for key, value in head.items())
    yield b'{\n%s  "operations": [' % fields
    separator = b"\n    "
    for block in blocks_of_cells(schedule.table()):
        entries = [
            Entry(job=job, step=step, machine=machine or None, changeover=changeover, start=start, end=end)
            for job, step, machine, changeover, start, end in zip(*block, strict=True)
        ]
        yield separator + encoder.encode_lines(entries)[:-1].replace(b"\n", b",\n    ")
        separator = b",\n    "
    yield b"\n  ]\n}\n"


def parse_json(text: str, source: str) -> Document:
    data = text.encode()
    try:
        label = msgspec.json.decode(data, type=_Label).format
        if label != _FORMAT:
            found = "none" if label is None else excerpt(label)
            raise InputError(f'{source}: expected "format": "{_FORMAT}", got {found}')
        return msgspec.json.decode(data, type=Document)
    except msgspec.ValidationError as error:
        raise InputError(f"{source}: {error}") from None
    except (msgspec.DecodeError, RecursionError) as error:
        byte = re.search(r"\(byte (\d+)\)", str(error))
        line = data.count(b"\n", 0, int(byte[1]) if byte else len(data.rstrip())) + 1
        raise InputError(f"{source}, line {line}: {error}") from None
