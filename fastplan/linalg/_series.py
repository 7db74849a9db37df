"""Whether I + B + B² + … can be sampled, and the scaling that makes its walks end.

Walks of finite variance exist only if |B| has a spectral radius below 1. Then some u > 0 has |B|u ≤ u, and
the entries of U⁻¹|B|U are chances.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fastplan._core import limits
from fastplan._core.errors import InputError
from fastplan._core.frozen import Floats

ROUNDING = 1e-13
_ADVICE = "use a direct solver such as scipy.sparse.linalg.splu"


def balance(b: Any) -> tuple[Floats, float]:
    """The scaling u, and a bound on the mean length of a walk from any row."""
    sizes = abs(b)
    scale = next((total for total, term in _partial_sums(b, sizes) if (term <= 1 + ROUNDING * total).all()), None)
    length = np.inf
    if scale is not None:
        for total, term in _partial_sums(b, sizes, scale):
            alive = (term / scale).max()  # the greatest chance that a walk is still going
            if alive < 1:
                length = min(length, (total / scale).max() / (1 - alive))
            if alive <= 0.5 or length <= 10:
                break
    if scale is None or length > limits.WALK_STEPS.most:
        raise InputError(
            "a: the series for the inverse, or its variance, diverges or converges too slowly to sample:"
            f" walks could not be shown to end within {limits.WALK_STEPS.most:,} steps on average; {_ADVICE}"
        )
    return scale, float(length)


def _partial_sums(b: Any, sizes: Any, start: Floats | None = None) -> Iterator[tuple[Floats, Floats]]:
    """The sums of |B|ᵏ start, each with the next term, for a bounded amount of work."""
    total = term = np.ones(b.shape[0]) if start is None else start
    for count in range(1, max(500, 2 * 10**9 // (b.nnz + b.shape[0] + 20_000))):
        term = sizes @ term
        yield total, term
        too_large = not term.max() < 1e100
        if (too_large or count.bit_count() == 1) and _never_shrinks(sizes, total):
            raise InputError(f"a: {_reason(b)}; {_ADVICE}")
        if too_large:
            return
        total = total + term


def _never_shrinks(sizes: Any, vector: Floats) -> bool:
    """Looks for a part v of the vector with |B|v ≥ v, which proves a spectral radius of at least 1."""
    for _ in range(8):
        shrinks = sizes @ vector < vector * (1 - ROUNDING)
        if not shrinks.any():
            return True
        vector = np.where(shrinks, 0, vector)
        if not vector.any():
            break
    return False


def _reason(b: Any) -> str:
    where = "where B = I - a / diagonal"
    if b.data.min() >= 0:
        return f"the series for the inverse diverges: B has a spectral radius of at least 1, {where}"
    vector, growth = np.random.default_rng(0).random(b.shape[0]), []
    for _ in range(60):
        vector = b @ vector
        growth.append(max(np.abs(vector).max(), 1e-300))
        vector /= growth[-1]
    radius = np.exp(np.log(growth[20:]).mean())
    if radius >= 0.999:
        return f"the series and its variance diverge: B has a spectral radius near {radius:.3g}, {where}"
    return (
        "the series for the inverse seems to converge, but the variance of the walks diverges:"
        f" |B| has a spectral radius of at least 1, {where}"
    )
