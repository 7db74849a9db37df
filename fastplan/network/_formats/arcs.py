"""Arc lists: a tail, a head and perhaps times on each line."""

import io
import re
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from fastplan._core import limits
from fastplan._core.errors import InputError
from fastplan._core.tables import Problems, Table, csv_table
from fastplan._core.tables.grid import table_of
from fastplan._core.wording import counted, excerpt
from fastplan.network._formats.columns import ESTIMATES, HEADER, TIMES, roles_in, unit_in
from fastplan.network._formats.lines import DELIMITERS, cells_of, first_lines, uncommented
from fastplan.network._formats.times import UNITS, times_of
from fastplan.network._network import LONGEST, Network

_TIMES_BY_WIDTH = {2: (), 3: ("duration",), 5: ESTIMATES, 6: TIMES}
_INTEGER = re.compile(r"[-+]?\d{1,30}(?:\.0)?")
_DECLARED = re.compile(r"sep=(.)\s*", re.I)


def from_bare_lines(text: str, source: str) -> Network:
    """With no header, the first line shows the delimiter and the columns."""
    lines = first_lines(text)
    above = lines.pop(0)[0] if len(lines) > 1 and _DECLARED.fullmatch(lines[0][1]) else 0
    number, line = lines[0]
    delimiter = _delimiter(line)
    cells = cells_of(line, delimiter)
    if len(cells) not in _TIMES_BY_WIDTH:
        expected = "a header (task, duration and predecessors, or tail and head), or an arc of 2, 3, 5 or 6 cells"
        raise InputError(f"{source}, row {number}: expected {expected}, got {excerpt(line)}")
    ends = [[bool(_INTEGER.fullmatch(cell.strip())) for cell in cells_of(each, delimiter)[:2]] for _, each in lines]
    if len(ends) > 1 and not any(ends[0]) and all(map(all, ends[1:])):
        advice = "name the columns tail and head, or start the line with #"
        raise InputError(f"{source}, row {number}: {excerpt(line)} looks like a header or a title; {advice}")
    return from_lines(text, source, delimiter, ["tail", "head", *_TIMES_BY_WIDTH[len(cells)]], above)


def from_lines(
    text: str, source: str, delimiter: str | None, header: list[str], above: int, *, is_csv: bool = False
) -> Network:
    """The arcs below the first `above` lines. CSV may have empty cells, and cells of several lines."""
    text = uncommented(text)
    limits.TABLE_ROWS.check(text.count("\n"), source)
    positions = HEADER.positions(header, f"{source}, row {above}")
    body = "".join(text.split("\n", above)[above:])
    if network := _from_numbers(body, delimiter, len(header), positions):
        return network
    if is_csv:
        return from_arc_table(csv_table(text, source, HEADER))
    problems, rows, numbers = Problems(), [], []
    for number, line in enumerate(body.split("\n"), above + 1):
        cells = cells_of(line, delimiter)
        if len(cells) == len(header):
            rows.append(cells)
            numbers.append(number)
        elif cells:
            expected = f"{len(header)} cells ({', '.join(header)})"
            problems.add(f"{source}, row {number}: expected {expected}, got {counted(len(cells), 'cell')}")
    columns = {name: [row[position] for row in rows] for name, position in positions.items()}
    table = table_of(source, HEADER, columns, numbers, "," if delimiter == ";" else ".")
    return from_arc_table(replace(table, problems=problems))


def from_arc_table(table: Table) -> Network:
    roles = roles_in(list(table.columns))
    tails, heads = table.names(roles["tail"]), table.names(roles["head"])
    times = times_of(table, roles, lambda row: f"activity {excerpt(tails[row])} → {excerpt(heads[row])}")
    title = next((roles[role] for role in ("name", "task", "description", "id") if role in roles), None)
    titles = tuple(table.texts(title)) if title else None
    table.problems.refuse_if_any()
    ends: Sequence[Hashable] = tails + heads
    if all(map(_INTEGER.fullmatch, tails + heads)):
        ends = [int(end.removesuffix(".0")) for end in tails + heads]
    network = Network.from_arrows(ends[: len(tails)], ends[len(tails) :], times.durations)
    return replace(network, estimates=times.estimates, titles=titles)


def _delimiter(line: str) -> str | None:
    bare = re.sub(r'"[^"]*"', "x", line).strip()
    # Numbers may be lined up with any blanks, and a comma in a time after them is a decimal mark.
    if re.fullmatch(r"\d+\s+\d+(?:\s+[\d.,]+)*|[^\s,;|]+ +[^\s,;|]+(?: +\d+,\d+| +\d+)+", bare):
        return None
    return next((each for each in DELIMITERS if each in bare), None)


def _from_numbers(body: str, delimiter: str | None, width: int, positions: dict[str, int]) -> Network | None:
    """Without a Python loop. None for all but sound rows of plain numbers, so that the slow way can name a fault."""
    roles = roles_in(list(positions))
    units = {UNITS.get(unit_in(name)) for name in positions} - {None}
    is_plain = set(roles) - {"tail", "head"} in map(set, _TIMES_BY_WIDTH.values()) and len(units) < 2
    if not is_plain or not body.strip() or (delimiter == ";" and "." in body):
        return None
    try:
        grid = np.loadtxt(io.BytesIO(body.encode()), delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        return None
    if grid.shape[1] != width:
        return None
    columns = {role: grid[:, positions[name]] for role, name in roles.items()}
    tails, heads = columns.pop("tail"), columns.pop("head")
    estimates = np.array([columns[role] for role in ESTIMATES]) if "mode" in columns else None
    if (
        not all(((np.abs(ends) < 2**53) & (ends == np.floor(ends))).all() for ends in (tails, heads))
        or not all(((times >= 0) & (times <= LONGEST)).all() for times in columns.values())
        or (estimates is not None and (np.diff(estimates, axis=0) < 0).any())
    ):
        return None
    durations = columns.get("duration", columns.get("mode"))
    return replace(Network.from_arrows(tails.astype(np.int64), heads.astype(np.int64), durations), estimates=estimates)
