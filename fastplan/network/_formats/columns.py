"""What the columns of a network's table are called. A table keeps the user's own names, for messages."""

import re
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from fastplan._core.errors import InputError
from fastplan._core.tables import Schema
from fastplan._core.tables.schema import key_of, misspelling
from fastplan._core.wording import excerpt

Roles: TypeAlias = Mapping[str, str]  # the name of the column that plays each role

ESTIMATES = ("low", "mode", "high")
TIMES = ("duration", *ESTIMATES)

# Where a table has several names of one role, the earliest here counts.
_NAMES = {
    "id": "id, task id, activity id, task code, activity code, code, #, no, nr, number, task no, task number, key",
    "name": "task name, activity name, name, title",
    "task": "task, activity, tasks, activities, job",  # an ID or a name, whichever the table lacks
    "description": "description, task description, activity description",
    "predecessors": "predecessor details, predecessors, predecessor, immediate predecessors, immediate predecessor, "
    "predecessor ids, predecessor id, preds, pred, depends on, dependencies, dependency, preceded by, "
    "prerequisites, after",
    "successors": "successor details, successors, successor, immediate successors, followed by",
    "duration": "duration, durations, original duration, planned duration, dur, time, days, weeks, hours, months, "
    "weight, length",
    "low": "low, optimistic, min, minimum, best case, best, a, o",
    "mode": "most likely, likely, most probable, mode, ml, m",
    "high": "high, pessimistic, max, maximum, worst case, worst, b, p",
    "tail": "tail, tails, from, source, src, from node, from event, start event, start node, i, u",
    "head": "head, heads, to, target, dst, destination, to node, to event, end event, end node, j, v",
    "summary": "summary",
    "active": "active",
    "level": "outline level",
    "outline": "outline number",
    "lag": "lag, lags, lead",
    "type": "link type, relationship type, dependency type, relationship",
}
_KEYS = {key_of(name): (role, rank) for role in _NAMES for rank, name in enumerate(_NAMES[role].split(", "))}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]|(?:[ _]in[ _]|[ _,])(days|weeks|hours|months|minutes)$", re.I)
_FILLER = re.compile(r"(?:duration|dur|time|estimate)$|^duration")
_SHORT_WORDS = {"m", "t", "s"}  # in brackets, these name a variable or a plural, and not a unit
_OTHER_UNITS = re.compile(r"\b(?:working|work|business) ?", re.I)


class NoHeaderError(InputError):
    """No row names a network's columns."""


def roles_in(header: Sequence[object]) -> Roles:
    found = sorted((known, cell.strip()) for cell in header if isinstance(cell, str) and (known := _role_of(cell)))
    roles = {role: name for (role, _), name in reversed(found)}
    # Single letters may as well be a row of data, or some other column.
    if not all(role in roles for role in ESTIMATES):
        roles = {role: name for role, name in roles.items() if role not in ESTIMATES or _is_telling(name)}
    if not any(role in roles for role in TIMES):
        roles = {role: name for role, name in roles.items() if role not in ("tail", "head") or len(name) > 1}
    return roles


def are_arcs(roles: Roles) -> bool:
    return "tail" in roles and "head" in roles and "predecessors" not in roles and "successors" not in roles


def are_tasks(roles: Roles) -> bool:
    """Whether a row is meant as the header of a task table, even if a column is missing."""
    has_names = any(role in roles for role in ("id", "name", "task", "description"))
    return has_names + ("predecessors" in roles or "successors" in roles) + any(role in roles for role in TIMES) > 1


def unit_in(name: str) -> str:
    """What a column's name says of its unit, as in "Duration (days)"."""
    note = _BRACKETS.search(name)
    word = _OTHER_UNITS.sub("", (note[1] or note[2] or "") if note else name).strip().lower().removeprefix("in ")
    return "" if word in _SHORT_WORDS else word


def _role_of(name: str) -> tuple[str, int] | None:
    key = key_of(_BRACKETS.sub("", name[:200].strip())).replace(".", "")
    if key in _KEYS:
        return _KEYS[key]
    known = _KEYS.get(_FILLER.sub("", key))
    return known if known and known[0] in ESTIMATES else None


def _is_telling(name: str) -> bool:
    return len(name) > 1 and key_of(name) != "mode"


class _Header(Schema):
    """Columns that are known by their roles."""

    def fit(self, header: Sequence[object]) -> tuple[int, int]:
        roles = roles_in(header)
        return are_arcs(roles) or are_tasks(roles), len(roles)

    def positions(self, header: Sequence[object], place: str) -> dict[str, int]:
        roles = roles_in(header)
        names = [cell.strip() if isinstance(cell, str) else "" for cell in header]
        if not self.fit(header)[0]:
            expected = "the columns task, duration and predecessors, or tail and head"
            raise NoHeaderError(f"{place}: missing column: expected a header with {expected}")
        for name in roles.values():
            if (count := list(map(key_of, names)).count(key_of(name))) > 1:
                raise InputError(f"{place}: there are {count} columns named {name}")
        others = [name for name in names if not _role_of(name)]
        missing = _missing(roles)
        slips = [(name, misspelling(name, others)) for name in (missing or ["duration"] * ("duration" not in roles))]
        hints = "".join(f" (did you mean {name!r} for {excerpt(slip)}?)" for name, slip in slips if slip)
        if missing or hints:
            raise InputError(f"{place}: missing column: found no {', '.join(missing) or 'duration'}{hints}")
        return {name: names.index(name) for name in roles.values()}


def _missing(roles: Roles) -> list[str]:
    missing = []
    if any(role in roles for role in ESTIMATES):
        spelt = zip(ESTIMATES, ("optimistic", "most likely", "pessimistic"), strict=True)
        missing = [name for role, name in spelt if role not in roles and not (role == "mode" and "duration" in roles)]
    if are_arcs(roles):
        return missing
    needs = {
        "task": ("id", "name", "task", "description"),
        "duration": TIMES,
        "predecessors": ("predecessors", "successors"),
    }
    return [name for name, choices in needs.items() if not any(role in roles for role in choices)] + missing


HEADER = _Header(())
