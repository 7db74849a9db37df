"""One entry of an inverse: sampling beside SciPy's BiCGSTAB."""

import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse.linalg import bicgstab

from benchmarks.linalg.made_up import system
from benchmarks.tables import Row, duration, least_seconds
from fastplan.linalg import InverseSampler


def one_entry() -> Iterator[Row]:
    """Ten entries a row, row sums of 0.8, one thread. BiCGSTAB gets the tolerance as its `rtol`."""
    for size in 1_000, 1_000_000:
        a = system(size)
        began = time.perf_counter()
        sampler = InverseSampler(a)
        set_up = time.perf_counter() - began
        column = int(a[[0]].indices.max())  # a neighbour of row 0, so the entry is far from zero
        unit = np.zeros(size)
        unit[column] = 1
        # From a zero start BiCGSTAB breaks down on a unit vector, and returns early with a wrong answer.
        start = np.random.default_rng(0).normal(size=size) * 0.01 / size**0.5
        exact = _solved(a, unit, start, 1e-11)
        for tolerance in 1e-4, 1e-6, 1e-8:
            sample = partial(sampler.entries, 0, column, tolerance=tolerance, rng=0, workers=1)
            solve = partial(_solved, a, unit, start, tolerance)
            ours, theirs = least_seconds(sample), least_seconds(solve, 1 if size > 10_000 else 3)
            yield {
                "rows": f"{size:,}",
                "tolerance": f"{tolerance:g}",
                "set-up": duration(set_up),
                "one entry": duration(ours),
                "error": f"{abs(sample().values[0] - exact):.1e}",
                "BiCGSTAB": duration(theirs),
                "times faster": f"{theirs / ours:.3g}",
            }


def _solved(a: Any, b: Any, start: Any, tolerance: float) -> float:
    x, failure = bicgstab(a, b, start, rtol=tolerance)
    if failure:
        raise RuntimeError(f"BiCGSTAB failed with code {failure}")
    return float(x[0])
