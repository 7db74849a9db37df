"""The law of a sum of n squares, by inverting its generating function.

With w = 1 - 2s, that function is w^(-n/2) Q(1/w)^n, where Q(u) = 1 + kurtosis (1 - u)²/8. Multiplied out, it gives a χ²
mixture that cancels badly. The integral along the parabola w = w₀(1 + iθ)² through the saddle point w₀ does not, and
its integrand falls like a Gaussian in θ even for n = 1.
"""

import math
from fractions import Fraction

import numpy as np

from fastplan._core.frozen import Floats
from fastplan.stats._law import MOST_DRAWS, Law, log_of_positive
from fastplan.stats._moments import cumulants_of
from fastplan.stats._series import FAR, Series

_NODES = 160
_STEP = 0.1  # in θ√n
_POLE_STEPS = 6  # a pole this many steps away costs exp(-12π)
_ROWS = 256  # points integrated at once
_LOG_LEAST = math.log(5e-324)


class Squares(Law):
    lowest = 0.0

    def __init__(self, kurtosis: float, n: int) -> None:
        self._series, self._n = Series(0.0, kurtosis), n  # squaring cancels the skew
        self._q = kurtosis / 8
        self._log_spread = math.sqrt((2 + kurtosis) / n)
        self.centre = float(n)

    def logpdf(self, z: Floats) -> Floats:
        at_zero = {1: math.inf, 2: math.log((1 + self._q) ** 2 / 2)}.get(self._n, -math.inf)
        return np.where(z == 0, at_zero, self._invert(z, is_tail=False))

    def log_tail(self, z: Floats) -> Floats:
        return self._invert(z, is_tail=True)

    def cumulants(self, order: int) -> list[Fraction]:
        return [self._n * cumulant for cumulant in cumulants_of(self._series.moments(2 * order)[::2])]

    def sample(self, random: np.random.Generator, count: int) -> Floats:
        if self._n > MOST_DRAWS:
            return super().sample(random, count)
        return sum((self._series.sample(random, count) ** 2 for _ in range(self._n)), np.zeros(count))

    def _search_range(self) -> tuple[float, float]:
        return (_LOG_LEAST - math.log(self._n)) / self._log_spread, math.log(10 + 4000 / self._n) / self._log_spread

    def _point(self, t: Floats) -> tuple[Floats, Floats]:
        log_z = math.log(self._n) + self._log_spread * t
        return np.exp(log_z), log_z + math.log(self._log_spread)

    def _invert(self, z: Floats, is_tail: bool) -> Floats:
        logs = np.where(z > 0, -z / 2, -np.inf)
        inside = np.flatnonzero((z > 0) & (z < FAR))
        for first in range(0, len(inside), _ROWS):
            rows = inside[first : first + _ROWS]
            logs[rows] += self._log_integral(z[rows], is_tail)
        return logs

    def _log_integral(self, x: Floats, is_tail: bool) -> Floats:
        """The log of the density or the tail, plus x/2."""
        n, step = self._n, _STEP / math.sqrt(self._n)
        rate = self._saddle(x)
        if is_tail:  # the pole at w = 1 lies outside the parabola for the upper tail, and inside for the lower
            gap = _POLE_STEPS * step
            rate = np.where(x >= n, np.minimum(rate, x / 2 / (1 + gap) ** 2), np.maximum(rate, x / 2 / (1 - gap) ** 2))
        log_u = np.log(x) - np.log(2 * rate)
        v = 1 + 1j * step * np.arange(_NODES)
        u = np.exp(log_u)[:, None] / v**2
        logs = rate[:, None] * v**2 + (1 - n) * np.log(v) + n * np.log(1 + self._q * (1 - u) ** 2)
        terms = np.exp(logs - logs[:, :1])
        if is_tail:
            terms *= np.where(x >= n, 2, -2)[:, None] / (v**2 * (u - 1))
        integral = (terms.real.sum(axis=1) - terms[:, 0].real / 2) * (step / math.pi)
        log_integral: Floats = logs[:, 0].real + (n / 2 - 1 + is_tail) * log_u + log_of_positive(integral)
        return log_integral

    def _saddle(self, x: Floats) -> Floats:
        """w₀x/2, which equals n(1/2 + uQ'/Q) and so stays between n/4 and 3n for every x."""
        low, width = np.full_like(x, self._n / 4), 2.75 * self._n
        for _ in range(20):
            width /= 2
            u = x / (2 * (low + width))
            wanted = self._n * (0.5 + 2 * self._q * u * (u - 1) / (1 + self._q * (1 - u) ** 2))
            low += width * (low + width < wanted)
        return low
