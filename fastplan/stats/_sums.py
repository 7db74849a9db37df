"""The law of a sum, by inverting its generating function M(s) = exp(s²/2) ∏(1 + a s³ + b s⁴).

The integral of M(s) exp(-sz) runs up a vertical line near the saddle point. There it does not cancel, so the
trapezoid rule keeps its relative accuracy in the tails. Points within one unit of z share a line.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastplan._core.frozen import Floats
from fastplan.stats._law import MOST_DRAWS, Law, log_of_positive
from fastplan.stats._series import FAR, Series

_STEP = 0.08  # the rule's aliases lie 2π/step, or 78 standard deviations, away
_HEIGHTS = _STEP * np.arange(500)
_LEAST_TILT = 0.75  # keeps a tail's integral clear of its pole at 0
_KEPT_LINES = 256


class _Line(NamedTuple):
    tilt: float  # the real part of s
    log_size: float  # of the product, at s = tilt
    weights: NDArray[np.complex128]


class Sum(Law):
    """A sum with variance 1. `terms` counts the variables of each series and standard deviation."""

    def __init__(self, terms: Mapping[tuple[Series, float], int]) -> None:
        self._terms = dict(terms)
        self._counts = np.array(list(terms.values()), float)
        self._a = np.array([series.skew * std**3 / 6 for series, std in terms])
        self._b = np.array([series.kurtosis * std**4 / 24 for series, std in terms])
        self._lines: dict[float, _Line] = {}

    def logpdf(self, z: Floats) -> Floats:
        return self._invert(z, is_tail=False)

    def log_tail(self, z: Floats) -> Floats:
        return self._invert(z, is_tail=True)

    def cumulants(self, order: int) -> list[Fraction]:
        total = [Fraction(0)] * (order + 1)
        for (series, std), count in self._terms.items():
            for r, cumulant in enumerate(series.cumulants(order)):
                total[r] += count * cumulant * Fraction(std) ** r
        return total

    def sample(self, random: np.random.Generator, count: int) -> Floats:
        if self._counts.sum() > MOST_DRAWS:
            return super().sample(random, count)
        total = np.zeros(count)
        for (series, std), copies in self._terms.items():
            for _ in range(copies):
                total += std * series.sample(random, count)
        return total

    def _invert(self, z: Floats, is_tail: bool) -> Floats:
        near, logs = np.clip(z, -FAR, FAR), np.empty_like(z)
        anchors = np.floor(near) + 0.5
        for anchor in np.unique(anchors):
            tilt, log_size, weights = self._line(float(anchor))
            if is_tail:
                weights = weights / (tilt + 1j * _HEIGHTS[: len(weights)]) * np.sign(tilt)
            here = anchors == anchor
            gap = tilt - near[here]
            integral: Any = np.polyval(weights[::-1], np.exp(1j * _STEP * gap)).real
            logs[here] = log_size + 0.5 * gap * gap + log_of_positive(integral)
        return logs - 0.5 * z * z

    def _line(self, anchor: float) -> _Line:
        if anchor in self._lines:
            return self._lines[anchor]
        tilt = math.copysign(max(abs(self._saddle(anchor)), _LEAST_TILT), anchor)
        logs = self._log_product(tilt + 1j * _HEIGHTS)
        weights = np.exp(logs - logs[0] - 0.5 * _HEIGHTS**2) * (_STEP / math.pi)
        weights[0] /= 2
        line = _Line(tilt, logs[0].real, weights[: np.flatnonzero(np.abs(weights) > 1e-20)[-1] + 1])
        if len(self._lines) < _KEPT_LINES:
            self._lines[anchor] = line
        return line

    def _log_product(self, s: NDArray[Any]) -> Any:
        from scipy.special import log1p  # NumPy's loses digits on small complex numbers

        s = s[:, None]
        return (log1p(s**3 * (self._a + self._b * s)) * self._counts).sum(axis=1)

    def _saddle(self, z: float) -> float:
        """Where the slope of log M is z. The slope rises, and lies within 4√n of s."""
        reach = 4 * math.sqrt(self._counts.sum())
        low, high = z - reach, z + reach
        for _ in range(24):
            s = (low + high) / 2
            slopes = s * s * (3 * self._a + 4 * self._b * s) / (1 + s**3 * (self._a + self._b * s))
            low, high = (s, high) if s + (slopes * self._counts).sum() < z else (low, s)
        return (low + high) / 2
