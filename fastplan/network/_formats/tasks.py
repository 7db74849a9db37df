"""Task tables, as planners type or export them."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import compress, pairwise

import numpy as np

from fastplan._core.tables import Table
from fastplan._core.tables.cells import is_empty
from fastplan._core.tables.schema import is_total, key_of
from fastplan._core.wording import excerpt
from fastplan.network._formats.columns import Roles, roles_in
from fastplan.network._formats.predecessors import Link, LinkReader
from fastplan.network._formats.times import Amount, times_of
from fastplan.network._network import Network

_FLAGS = dict.fromkeys(("yes", "y", "true", "1", "1.0", "x"), True)
_FLAGS |= dict.fromkeys(("no", "n", "false", "0", "0.0"), False)


def from_task_table(table: Table) -> Network:
    roles = roles_in(list(table.columns))
    if "id" in roles:  # MS Project exports a blank line as an ID and nothing else
        others = [cells for name, cells in table.columns.items() if name != roles["id"]]
        is_filled = [not all(map(is_empty, row)) for row in zip(*others, strict=True)]
        table = _only(table, is_filled) if "name" in roles or "task" in roles else table
    if _ends_in_total(table, roles):
        table = _only(table, [True] * (len(table) - 1) + [False])
    ids, names, labels, titles = _identities(table, roles)
    tasks = [f"task {excerpt(label)}" for label in labels]
    left_out = _left_out(table, roles)
    links = _links(table, roles, ids, names, tasks, left_out)
    _refuse_link_columns(table, roles)

    is_kept = [row not in left_out for row in range(len(table))]
    kept = list(compress(range(len(table)), is_kept))
    position = {row: at for at, row in enumerate(kept)}
    table = _only(table, is_kept)
    column = roles.get("predecessors") or roles["successors"]
    written = [Amount(position[row], column, 0 if link.unit == "%" else link.lag, link.unit) for row, link in links]
    durations, estimates, lags = times_of(table, roles, lambda at: tasks[kept[at]], written)
    table.problems.refuse_if_any()
    assert durations is not None  # the header has a column for them

    rows = []
    for (row, link), lag in zip(links, lags.tolist(), strict=True):
        before, after = (link.other, row) if "predecessors" in roles else (row, link.other)
        share = durations[position[before]] * link.lag / 100 if link.unit == "%" else 0
        rows.append((labels[before], labels[after], link.type, lag + share))
    network = Network.from_tasks(list(compress(labels, is_kept)), durations, rows)
    return replace(network, estimates=estimates, titles=tuple(compress(titles, is_kept)) or None)


def _ends_in_total(table: Table, roles: Roles) -> bool:
    """Whether the last row is a sum: it is called so, it has no links, and no other row names it."""
    links = [str(cell).casefold() for cell in table.columns[roles.get("predecessors") or roles["successors"]]]
    if (
        len(table) < 2
        or links[-1]
        or any("total" in cell or any(map(is_total, re.findall(r"\w+", cell))) for cell in links)
    ):
        return False
    cells = [table.columns[roles[role]][-1] for role in ("id", "task", "name", "description") if role in roles]
    names = {key_of(str(cell)) for cell in cells} - {""}
    return len(names) == 1 and is_total(*names)


def _only(table: Table, is_kept: list[bool]) -> Table:
    columns = {name: list(compress(cells, is_kept)) for name, cells in table.columns.items()}
    return replace(table, columns=columns, rows=list(compress(table.rows, is_kept)))


def _identities(table: Table, roles: Roles) -> tuple[list[str], list[str], Sequence[Hashable], list[str]]:
    """IDs, names, labels and titles. Names are the labels if they can be, because they tell a planner more."""
    key, *others = (roles[role] for role in ("id", "task", "name", "description") if role in roles)
    ids = table.names(key, unique=True)
    names = table.texts(others[0]) if others else []
    if names and others[0] != roles.get("description") and all(names) and len(set(names)) == len(names):
        return ids, names, names, table.texts(others[1]) if others[1:] else []
    are_integers = all(len(each) < 19 and each.isdecimal() and str(int(each)) == each for each in ids)
    return ids, names, list(map(int, ids)) if are_integers else ids, names


def _left_out(table: Table, roles: Roles) -> dict[int, str]:
    """The rows that are no work of their own, and what each is."""
    summaries = []
    if "summary" in roles:
        flags = _flags(table, roles["summary"])
        summaries += [row for row, flag in enumerate(flags) if flag]
    if "level" in roles:
        summaries += np.flatnonzero(np.diff(table.numbers(roles["level"], np.nan)) > 0).tolist()
    if "outline" in roles:
        outline = pairwise(table.texts(roles["outline"]))
        summaries += [row for row, (own, below) in enumerate(outline) if below.startswith(own + ".")]
    active = _flags(table, roles["active"]) if "active" in roles else []
    inactive = [row for row, flag in enumerate(active) if flag is False]
    return dict.fromkeys(summaries, "a summary") | dict.fromkeys(inactive, "inactive")


def _flags(table: Table, column: str) -> list[bool | None]:
    flags = [_FLAGS.get(str(cell).lower()) for cell in table.columns[column]]
    if any(flag is not None for flag in flags):  # or else the column holds something else, such as a description
        for row, cell in enumerate(table.columns[column]):
            if flags[row] is None and not is_empty(cell):
                table.expected(row, column, "Yes or No")
    return flags


def _links(
    table: Table, roles: Roles, ids: list[str], names: list[str], tasks: list[str], left_out: dict[int, str]
) -> list[tuple[int, Link]]:
    """Each link, with the row that states it."""
    role = "predecessors" if "predecessors" in roles else "successors"
    reader = LinkReader(table, roles[role], role[:-1], ids, names)
    links = []
    for row, task in enumerate(tasks):
        for link in dict.fromkeys(reader.links(row, task)):
            end = next((end for end in (row, link.other) if end in left_out), None)
            if end is None:
                links.append((row, link))
            else:
                problem = f"{tasks[end]} is {left_out[end]} and cannot have links; link the tasks that do the work"
                table.report(row, roles[role], problem)
    return links


def _refuse_link_columns(table: Table, roles: Roles) -> None:
    """To pass over them would change the plan."""
    for role, pattern in ("lag", r"[-+−]?[0.,]*[1-9]"), ("type", r"SS|FF|SF|start|finish.to.finish"):
        for row, cell in enumerate(table.columns[roles[role]] if role in roles else ()):
            if re.match(pattern, str(cell), re.I):
                table.report(row, roles[role], f"write a link's {role} with its predecessor, as in 3SS+2")
