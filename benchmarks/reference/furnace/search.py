"""Enumeration and annealing for the squared deviation, by layers and without orders or bars."""

import math
from itertools import accumulate, product

from benchmarks.reference.furnace.sampling import squared_deviation
from benchmarks.reference.splitmix import SplitMix


def least_cost(free_at: list[float], durations: list[list[float]]) -> float:
    """Of every plan of one layer."""
    options = [[clock + each for each in row] for clock, row in zip(free_at, durations, strict=True)]
    return min(squared_deviation(list(taps)) for taps in product(*options))


def anneal(
    free_at: list[float],
    durations: list[list[float]],
    rows: list[list[int]],
    temperature: float,
    cooling: float,
    moves: int,
    seed: int,
) -> float:
    """The least cost that it meets."""
    random = SplitMix(seed)

    def cost(rows: list[list[int]]) -> float:
        taps = []
        for clock, takes, row in zip(free_at, durations, rows, strict=True):
            taps += list(accumulate([takes[grade] for grade in row], initial=clock))[1:]
        return squared_deviation(taps)

    best = here = cost(rows)
    for _ in range(moves):
        moved = _moved(rows, len(durations[0]), random)
        there = cost(moved)
        best = min(best, there)
        if there <= here or there < here - temperature * math.log(1 - random.fraction()):
            rows, here = moved, there
        temperature *= cooling
    return best


def _moved(rows: list[list[int]], grades: int, random: SplitMix) -> list[list[int]]:
    rows = [row.copy() for row in rows]

    def any_heat() -> tuple[int, int]:
        return random.below(len(rows)), random.below(len(rows[0]))

    def change(furnace: int, at: int) -> None:
        grade = random.below(grades - 1)
        rows[furnace][at] = grades - 1 if grade == rows[furnace][at] else grade

    (furnace, at), kind = any_heat(), random.below(10)
    row = rows[furnace]
    has_next = at + 1 < len(row)
    if kind < 3:
        change(furnace, at)
    elif kind < 5 and has_next:
        row[at], row[at + 1] = row[at + 1], row[at]
    elif kind < 8:
        change(furnace, at)
        change(*((furnace, at + 1) if has_next and kind < 7 else any_heat()))
    else:
        other, place = any_heat()
        row[at], rows[other][place] = rows[other][place], row[at]
    return rows
