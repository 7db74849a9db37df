"""The furnaces, the grades and the orders, checked and laid out for the kernel."""

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fastplan._core import arrays, limits
from fastplan._core.errors import InputError
from fastplan._core.frozen import Floats, Indexes
from fastplan._core.named import frame_rows
from fastplan._core.options import whole_number
from fastplan.furnace._names import Names, as_list, grid, has_names, times
from fastplan.furnace._orders import check_orders

Rows: TypeAlias = tuple[tuple[int, ...], ...]  # the grades of each furnace's heats


@dataclass(frozen=True)
class MeltingShop:
    furnaces: Names
    grades: Names
    free_at: Floats
    durations: Floats  # by furnace and grade, like the next three
    transfer: Floats
    allowed: Indexes
    choice: Indexes  # each furnace's allowed grades, and then the others
    choices: Indexes  # how many are allowed
    orders: Indexes
    is_capped: bool  # whether an order can run out
    horizon: float
    depth: int  # the most heats of one furnace
    heats: int  # in every plan by layers; under a horizon, the most


def shop_of(
    free_at: Any,
    durations: Any,
    *,
    orders: object = None,
    layers: int | None = None,
    horizon: float | None = None,
    barred: object = None,
    transfer: Any = None,
    furnace_names: object = None,
    grade_names: object = None,
) -> MeltingShop:
    if layers is not None and horizon is not None:
        raise InputError("layers and horizon: expected only one of them")
    furnaces, grades = _furnaces(free_at, furnace_names), _grades(durations, grade_names)
    limits.HEATS.check(len(furnaces), "free_at")
    limits.GRADES.check(len(grades), "durations")
    free = furnaces.numbers("free_at", free_at)
    allowed = ~_barred(barred, furnaces, grades)

    def pair(at: int) -> str:
        return f"{furnaces.name(at // len(grades))}, {grades.name(at % len(grades))}"

    # A barred pair needs no times.
    takes = times("durations", np.where(allowed, grid("durations", durations, furnaces, grades, np.nan), 1), 2, pair)
    arrays.require("durations", takes, takes > 0, "a number above 0", pair)
    if transfer is None or np.isscalar(transfer):
        transfer = [0 if transfer is None else transfer] * len(grades)
    travel = times("transfer", np.where(allowed, grid("transfer", transfer, furnaces, grades, np.nan), 0), 2, pair)
    arrays.amounts("transfer", travel, 2, pair)

    caps = _orders(orders, grades)
    end = math.inf if horizon is None else float(times("horizon", horizon, 0))
    if horizon is None:
        count = min(whole_number("layers", 1 if layers is None else layers, least=1), 2**62)
        fewest = most = np.full(len(furnaces), float(count))
    else:
        with np.errstate(over="ignore"):
            span = np.maximum(end - free, 0)
            # The margins allow for rounding in a sum of durations.
            fewest = np.ceil(span / np.where(allowed, takes, takes.min()).max(1) * (1 - 1e-9))
            most = np.ceil(span / np.where(allowed, takes, takes.max()).min(1) + 1e-3) * (span > 0)
    is_used = allowed.any(1)
    depth = max(1, min((most * is_used).max(), caps.sum()))
    limits.HEATS.check(len(furnaces) * depth, "layers" if horizon is None else "horizon")
    fewest, most = (np.minimum(each, caps.sum() + 1).clip(max=limits.HEATS.most + 1) for each in (fewest, most))
    room = int((most * is_used).sum())
    is_capped = bool((caps < most @ allowed).any())
    if orders is not None:
        check_orders(caps.clip(max=2 * most.sum() + 1), allowed, fewest, most, furnaces, grades)
    caps = caps.clip(max=room + 1)
    return MeltingShop(
        furnaces=furnaces,
        grades=grades,
        free_at=free,
        durations=takes,
        transfer=travel,
        allowed=allowed.astype(np.int32),
        choice=np.argsort(~allowed, axis=1, kind="stable").astype(np.int32),
        choices=allowed.sum(1, dtype=np.int32),
        orders=caps.astype(np.int32),
        is_capped=is_capped,
        horizon=end,
        depth=int(depth),
        heats=int(min(room, caps.sum())),
    )


def _furnaces(free_at: Any, names: object) -> Names:
    if names is None:
        names = free_at.keys() if has_names(free_at) else range(len(arrays.floats("free_at", free_at)))
    furnaces = Names.given("furnace", "furnace_names", names)
    if not furnaces:
        raise InputError("free_at: expected at least one furnace")
    return furnaces


def _grades(durations: Any, names: object) -> Names:
    if names is None:
        given = frame_rows("durations", durations, "furnace")
        rows = [row for _, row in given.items()] if has_names(given) else as_list("durations", given)
        if rows and all(map(has_names, rows)):
            names = dict.fromkeys(name for row in rows for name, _ in row.items())
        else:
            table = arrays.floats("durations", rows, (1, 2))
            names = given.keys() if has_names(given) and table.ndim == 1 else range(table.shape[-1])
    grades = Names.given("grade", "grade_names", names)
    if not grades:
        raise InputError("durations: expected at least one grade")
    return grades


def _barred(barred: Any, furnaces: Names, grades: Names) -> NDArray[np.bool_]:
    table = np.zeros((len(furnaces), len(grades)), bool)
    if isinstance(barred, dict):
        for furnace, names in zip(furnaces.indexes("barred", barred), barred.values(), strict=True):
            if has_names(names):
                names = [name for name, is_barred in names.items() if is_barred]
            table[furnace, grades.indexes(f"barred, {furnaces.name(furnace)}", names)] = True
    elif barred is not None:
        if not has_names(barred):
            arrays.floats("barred", barred, 2)
        flags = grid("barred", barred, furnaces, grades, 0)
        arrays.require("barred", flags, (flags == 0) | (flags == 1), "True or False")
        table = flags == 1
    return table


def _orders(orders: object, grades: Names) -> Floats:
    if orders is None:
        return np.full(len(grades), np.inf)
    caps = grades.numbers("orders", orders, missing=0)
    arrays.require("orders", caps, (caps >= 0) & (caps % 1 == 0), "a whole number of at least 0", grades.name)
    return caps
