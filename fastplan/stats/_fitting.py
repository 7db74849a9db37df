"""Estimates for standardised data: mean, standard deviation, skew and kurtosis, always inside the region."""

import math
from typing import TypeAlias

import numpy as np

from fastplan._core.frozen import Floats
from fastplan.stats._series import Series, max_skew

Parameters: TypeAlias = tuple[float, float, float, float]


def by_moments(z: Floats) -> Parameters:
    """The sample's skew and kurtosis, or the nearest point of the region."""
    from scipy.optimize import minimize_scalar

    skew, kurtosis = float(np.mean(z**3)), float(np.mean(z**4)) - 3
    if 0 <= kurtosis <= 4 and abs(skew) <= max_skew(kurtosis):
        return 0.0, 1.0, skew, kurtosis

    def distance(k: float) -> float:  # convex, as the region is
        return math.hypot(max(abs(skew) - max_skew(k), 0), kurtosis - k)

    found = minimize_scalar(distance, bounds=(0, 4), method="bounded", options={"xatol": 1e-10})
    nearest = min(0.0, 4.0, float(found.x), key=distance)
    return 0.0, 1.0, math.copysign(min(abs(skew), max_skew(nearest)), skew), nearest


def by_likelihood(z: Floats) -> Parameters:
    """The likelihood can have several peaks, so the search starts from the moments and from across the region."""
    from scipy.optimize import minimize

    def cost(parameters: Parameters) -> float:
        mean, std, skew, kurtosis = parameters
        y = (z - mean) / std
        factor = np.maximum(Series(skew, kurtosis).factor(y), 1e-300)
        return math.log(std) + float(np.mean(0.5 * y * y - np.log(factor)))

    def cost_in_box(point: Floats) -> float:
        return cost(_from_box(point))

    moments = by_moments(z)
    skew, kurtosis = moments[2], min(max(moments[3], 0.2), 3.8)
    share = float(np.clip(skew / max_skew(kurtosis), -0.9, 0.9))
    box: list[tuple[float, float]] = [(-3, 3), (-3, 3), (-1, 1), (0, math.pi)]
    candidates = [(0.0, 1.0, 0.0, 0.0), moments]
    for k in (kurtosis, 1.0, 3.0):
        start = [0.0, 0.0, share, math.acos(1 - k / 2)]
        found = minimize(cost_in_box, start, method="L-BFGS-B", bounds=box, tol=1e-12)
        candidates.append(_from_box(found.x))
    return min(candidates, key=cost)


def _from_box(point: Floats) -> Parameters:
    """Maps a box onto the region. The cosine smooths the border's infinite slope at kurtosis 0 and 4."""
    mean, log_std, share, angle = map(float, point)
    kurtosis = 2 - 2 * math.cos(angle)
    return mean, math.exp(log_std), share * float(max_skew(kurtosis)), kurtosis
