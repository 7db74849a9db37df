"""Plain Monte Carlo for the squared deviation, by layers and without orders."""

from itertools import pairwise

from benchmarks.reference.splitmix import SplitMix


def squared_deviation(taps: list[float]) -> float:
    gaps = [later - earlier for earlier, later in pairwise(sorted(taps))]
    mean = sum(gaps) / len(gaps)
    return sum((gap - mean) * (gap - mean) for gap in gaps)


def best_sample(
    free_at: list[float], durations: list[list[float]], layers: int, samples: int, seed: int
) -> tuple[float, int]:
    """The least cost, and the number of the first sample that has it. `durations` holds the allowed grades only."""
    best = float("inf"), -1
    for number in range(samples):
        random = SplitMix(SplitMix(seed + number).bits())
        taps = []
        for clock, choices in zip(free_at, durations, strict=True):
            for _ in range(layers):
                clock += choices[random.below(len(choices))]
                taps.append(clock)
        best = min(best, (squared_deviation(taps), number))
    return best
