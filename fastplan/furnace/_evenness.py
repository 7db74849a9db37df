"""The score of any taps, planned or real."""

from typing import Any

import numpy as np

from fastplan._core import arrays
from fastplan._core.errors import InputError
from fastplan._core.frozen import Indexes
from fastplan._core.wording import excerpt
from fastplan._kernels.furnace import taps as kernel
from fastplan.furnace._aim import aim_of
from fastplan.furnace._names import Names, as_list, has_names, times


def evenness(
    taps: Any,
    criterion: str = "squared_deviation",
    *,
    last_tap: Any = None,
    threshold: float | None = None,
    expected_gaps: Any = None,
    furnaces: Any = None,
    positions: Any = None,
    neighbour_gap: float | None = None,
    grades: Any = None,
    grade_weights: Any = None,
    targets: Any = None,
    target_grades: Any = None,
    grade_penalty: float | None = None,
) -> float:
    """The score of these times, in any order, as `schedule_taps` measures it (Rozin and Voronov 1965).

    `furnaces` and `grades` give each tap's own: names where `positions` or `grade_weights` is a dict, else indexes.
    Without `positions`, a furnace's number is its position.
    """
    moments = times("taps", taps)
    if neighbour_gap is not None and furnaces is None:
        raise InputError("furnaces: neighbour_gap needs the furnace of each tap")
    if grades is None and (grade_weights is not None or target_grades is not None):
        raise InputError("grades: grade_weights and target_grades need the grade of each tap")
    if target_grades is not None:
        target_grades = as_list("target_grades", target_grades)
    furnace_names, furnace = _labels("furnace", furnaces, len(moments), "positions", positions, [])
    grade_names, grade = _labels("grade", grades, len(moments), "grade_weights", grade_weights, target_grades or [])
    if neighbour_gap is not None and positions is None:
        positions = times("furnaces", furnace_names.names)
    aim = aim_of(
        criterion,
        furnace_names,
        grade_names,
        last_tap=last_tap,
        positions=positions,
        neighbour_gap=neighbour_gap,
        grade_weights=grade_weights,
        threshold=threshold,
        expected_gaps=expected_gaps,
        targets=targets,
        target_grades=target_grades,
        grade_penalty=grade_penalty,
    )
    if aim.wanted not in (-1, len(moments)):
        raise InputError(f"targets: expected one for each tap ({len(moments):,}), got {aim.wanted:,}")
    order = np.argsort(moments, kind="stable")  # the kernel's own sort is slow on very many clustered taps
    return aim.signed(kernel.cost(aim, moments[order], furnace[order], grade[order]))


def _labels(kind: str, given: Any, count: int, table_name: str, table: Any, more: list[Any]) -> tuple[Names, Indexes]:
    argument = f"{kind}s"
    labels = [0] * count if given is None else as_list(argument, given)
    arrays.same_length(argument, labels, count, "tap")
    if table is not None and not has_names(table):
        names = Names(kind, tuple(range(len(arrays.floats(table_name, table)))))
    else:
        try:
            names = Names(kind, tuple(dict.fromkeys([*([] if table is None else table.keys()), *labels, *more])))
        except TypeError:
            raise InputError(f"{argument}: expected names or numbers, got {excerpt(given)}") from None
    return names, names.indexes(argument, labels)
