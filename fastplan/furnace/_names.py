"""Arguments that go by furnace or by grade, in order or under the user's names."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fastplan._core import arrays
from fastplan._core.errors import InputError, suggestion
from fastplan._core.frozen import Floats, Indexes
from fastplan._core.wording import excerpt

_LATEST = 1e100  # so that sums of squares stay finite


def has_names(value: object) -> bool:
    """Whether it is like a dict or a pandas Series."""
    return hasattr(value, "keys")


def listed(argument: str, value: Any) -> list[Any]:
    if isinstance(value, str | bytes) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        raise InputError(f"{argument}: expected a list, got {excerpt(value)}")
    return [each.item() if isinstance(each, np.generic) else each for each in value]


def times(argument: str, value: object, ndim: int | tuple[int, ...] = 1, item: arrays.Naming | None = None) -> Floats:
    array = arrays.finite(argument, value, ndim, item)
    arrays.require(argument, array, abs(array) <= _LATEST, "a number between -1e100 and 1e100", item)
    return array


@dataclass(frozen=True)
class Names:
    kind: str
    names: tuple[Any, ...]

    @classmethod
    def of(cls, kind: str, argument: str, given: object) -> "Names":
        names, seen = listed(argument, given), set()
        for name in names:
            if not isinstance(name, Hashable) or name in seen:
                raise InputError(f"{argument}: expected a different name for each {kind}, got {excerpt(name)}")
            seen.add(name)
        return cls(kind, tuple(names))

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def _index(self) -> dict[Any, int]:
        return {name: at for at, name in enumerate(self.names)}

    def item(self, at: int) -> str:
        return f"{self.kind} {excerpt(self.names[at])}"

    def some(self, chosen: Iterable[int]) -> str:
        names = [excerpt(self.names[at]) for at in chosen]
        more = f" and {len(names) - 20:,} more" if len(names) > 20 else ""
        return f"{self.kind}{'s' * (len(names) != 1)} {', '.join(names[:20])}{more}"

    def indexes(self, argument: str, names: object) -> Indexes:
        given = listed(argument, names)
        for name in given:
            if not isinstance(name, Hashable) or name not in self._index:
                near = suggestion(name, [each for each in self.names if isinstance(each, str)])
                raise InputError(f"{argument}: there is no {self.kind} {excerpt(name)}{near}")
        return np.array([self._index[name] for name in given], np.int32)

    def in_order(self, argument: str, value: Any, missing: object = None) -> Any:
        """Named values as a list. What has no names comes back as it is."""
        if not has_names(value):
            return value
        keys = list(value.keys())
        if hasattr(value, "iloc") and keys == list(range(len(self))) and set(keys) != set(self.names):
            return list(value)  # pandas' own numbering names nothing
        found = {at: value[key] for at, key in zip(self.indexes(argument, keys).tolist(), keys, strict=True)}
        if missing is None and (absent := [at for at in range(len(self)) if at not in found]):
            raise InputError(f"{argument}: expected a value for {self.some(absent)}")
        return [found.get(at, missing) for at in range(len(self))]

    def numbers(self, argument: str, value: object, missing: float | None = None) -> Floats:
        array = arrays.floats(argument, self.in_order(argument, value, missing))
        arrays.same_length(argument, array, len(self), self.kind)
        return times(argument, array, 1, self.item)


def by_furnace(value: Any) -> Any:
    """A DataFrame, whose rows are furnaces and whose columns are grades, as a dict of its rows."""
    if not hasattr(value, "iterrows"):
        return value
    rows = [row for _, row in value.iterrows()]
    if list(value.index) == list(range(len(rows))):
        return rows
    return dict(zip(Names.of("furnace", "the table's index", value.index).names, rows, strict=True))


def grid(argument: str, value: object, furnaces: Names, grades: Names, missing: float | None = None) -> Floats:
    """Numbers by grade, or by furnace and grade, as a full table. It may hold NaN."""
    given = by_furnace(value)
    if has_names(given):
        is_nested = any(has_names(each) or np.ndim(each) for _, each in given.items())
        given = furnaces.in_order(argument, given) if is_nested else grades.in_order(argument, given, missing)
    if isinstance(given, list | tuple):
        given = [grades.in_order(argument, row, missing) for row in given]
    table = arrays.floats(argument, given, (1, 2))
    shape = len(furnaces), len(grades)
    if table.shape != shape[-table.ndim :]:
        raise InputError(
            f"{argument}: expected one for each grade ({shape[1]:,}), or for each furnace and grade {shape}, "
            f"got the shape {table.shape}"
        )
    return np.array(np.broadcast_to(table, shape), order="C")
