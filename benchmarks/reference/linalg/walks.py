"""Alias tables, pushes and walks on lists and dicts."""

from collections import Counter

from benchmarks.reference.splitmix import SplitMix

Cell = tuple[float, int, int]


def alias_cells(first: list[int], column: list[int], value: list[float]) -> list[Cell]:
    cells: list[Cell] = []
    for row in range(len(first) - 1):
        span = range(first[row], first[row + 1])
        size, left = len(span) + 1, 1.0
        for k in span:
            left -= abs(value[k])
        cut = [abs(value[k]) * size for k in span] + [max(left, 0.0) * size]
        own = [column[k] + 1 if value[k] > 0 else -column[k] - 1 for k in span] + [0]
        alias = own.copy()
        small, large = [k for k in range(size) if cut[k] < 1], [k for k in range(size) if cut[k] >= 1]
        while small and large:
            k, donor = small.pop(), large[-1]
            alias[k] = own[donor]
            cut[donor] -= 1 - cut[k]
            if cut[donor] < 1:
                small.append(large.pop())
        cells += zip(cut, own, alias, strict=True)
    return cells


def push(first: list[int], row: list[int], value: list[float], target: int, threshold: float) -> dict[int, float]:
    """The settled parts, once no residual is above the threshold."""
    met, residual, settled, moved = [target], {target: 1.0}, {target: 0.0}, True
    while moved:
        moved = False
        for source in met:
            amount = residual[source]
            if abs(amount) > threshold:
                settled[source] += amount
                residual[source], moved = 0.0, True
                for k in range(first[source], first[source + 1]):
                    other = row[k]
                    if other not in residual:
                        met.append(other)
                        residual[other] = settled[other] = 0.0
                    residual[other] += value[k] * amount
    return settled


def scores(
    first: list[int], cells: list[Cell], residual: dict[int, float], starts: list[int], seed: int
) -> list[float]:
    seeds, found = SplitMix(seed), []
    for row in starts:
        random, sign, score = SplitMix(seeds.bits()), 1, 0.0
        while row >= 0:
            score += sign * residual.get(row, 0.0)
            row, sign = _step(first, cells, row, sign, random)
        found.append(score)
    return found


def tally(first: list[int], cells: list[Cell], starts: list[int], seed: int) -> tuple[list[int], list[int]]:
    seeds, sums, squares = SplitMix(seed), [0] * (len(first) - 1), [0] * (len(first) - 1)
    for row in starts:
        random, sign, visits = SplitMix(seeds.bits()), 1, Counter[int]()
        while row >= 0:
            visits[row] += sign
            row, sign = _step(first, cells, row, sign, random)
        for visited, count in visits.items():
            sums[visited] += count
            squares[visited] += count * count
    return sums, squares


def _step(first: list[int], cells: list[Cell], row: int, sign: int, random: SplitMix) -> tuple[int, int]:
    spot = random.fraction() * (first[row + 1] - first[row] + 1)
    whole = int(spot)
    cut, own, alias = cells[first[row] + row + whole]
    move = own if spot - whole < cut else alias
    return abs(move) - 1, -sign if move < 0 else sign
