"""The methods of a frozen SciPy distribution, over a law with a location and a scale."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fastplan._core import limits
from fastplan._core.arrays import floats, require
from fastplan._core.errors import InputError
from fastplan._core.frozen import Floats
from fastplan._core.options import whole_number
from fastplan._core.seeds import Rng, seed_of, stream
from fastplan.stats._law import Law
from fastplan.stats._moments import moments_of
from fastplan.stats._series import ANY_SHAPE

_BLOCK = 8192  # points at once: the temporaries stay in the cache, and Ctrl-C is heard


@dataclass(frozen=True, eq=False, repr=False)
class Distribution:
    """Comes from `GramCharlier`, its methods or `sum_of`. A number gives a number, and an array one of its shape."""

    _law: Law
    _location: float
    _scale: float
    _name: str

    def __repr__(self) -> str:
        return self._name

    def pdf(self, x: ArrayLike) -> Any:
        return self._at(x, lambda z: self._law.pdf(z) / self._scale)

    def logpdf(self, x: ArrayLike) -> Any:
        return self._at(x, lambda z: self._law.logpdf(z) - math.log(self._scale))

    def cdf(self, x: ArrayLike) -> Any:
        return self._at(x, lambda z: self._law.chance(z, -1))

    def logcdf(self, x: ArrayLike) -> Any:
        return self._at(x, lambda z: self._law.log_chance(z, -1))

    def sf(self, x: ArrayLike) -> Any:
        """1 - cdf, without the loss of digits in the upper tail."""
        return self._at(x, lambda z: self._law.chance(z, 1))

    def logsf(self, x: ArrayLike) -> Any:
        return self._at(x, lambda z: self._law.log_chance(z, 1))

    def ppf(self, q: ArrayLike) -> Any:
        """The inverse of `cdf`."""
        return self._quantile(_chances("q", q), -1)

    def isf(self, q: ArrayLike) -> Any:
        """The inverse of `sf`."""
        return self._quantile(_chances("q", q), 1)

    def median(self) -> float:
        return float(self.ppf(0.5))

    def interval(self, confidence: ArrayLike) -> tuple[Any, Any]:
        """The range that holds this share, with equal tails outside it."""
        tail = np.asarray((1 - _chances("confidence", confidence)) / 2)
        return self._quantile(tail, -1), self._quantile(tail, 1)

    def support(self) -> tuple[float, float]:
        return self._law.lowest, math.inf

    def rvs(self, size: int | Sequence[int] | None = None, random_state: Rng = None, *, rng: Rng = None) -> Any:
        """Random values. `random_state` is another name for `rng`."""
        if rng is not None and random_state is not None:
            raise InputError("rng and random_state: expected one of them, got both")
        lengths: Any = () if size is None else size if np.iterable(size) else (size,)
        shape = [whole_number("size", length) for length in lengths]
        limits.SAMPLES.check(math.prod(max(length, 1) for length in shape), "size")
        random = stream(seed_of(random_state if rng is None else rng))
        return (self._location + self._scale * self._law.sample(random, math.prod(shape))).reshape(shape)[()]

    def mean(self) -> float:
        return self._location + self._scale * self._law.centre

    def var(self) -> float:
        return self._scale * self._scale * float(self._law.cumulants(2)[2])

    def std(self) -> float:
        return self._scale * math.sqrt(self._law.cumulants(2)[2])

    def stats(self, moments: str = "mv") -> Any:
        """Those of the mean, variance, skew and excess kurtosis whose letters are given, in the order "mvsk"."""
        if not isinstance(moments, str) or not moments or set(moments) - set("mvsk"):
            raise InputError(f"moments: expected some of the letters m, v, s and k, got {moments!r}")
        second, third, fourth = map(float, self._law.cumulants(4)[2:])
        values = {"m": self.mean(), "v": self.var(), "s": third / second**1.5, "k": fourth / second**2}
        chosen = tuple(value for letter, value in values.items() if letter in moments)
        return chosen if len(chosen) > 1 else chosen[0]

    def moment(self, order: int) -> float:
        """The moment about 0."""
        order = whole_number("order", order)
        limits.MOMENT_ORDER.check(order, "order")
        cumulants = [each * Fraction(self._scale) ** r for r, each in enumerate(self._law.cumulants(max(order, 1)))]
        cumulants[1] += Fraction(self._location)
        exact = moments_of(cumulants)[order]
        try:
            return float(exact)
        except OverflowError:
            return math.inf if exact > 0 else -math.inf

    def _at(self, x: ArrayLike, function: Callable[[Floats], Floats]) -> Any:
        values = _numbers("x", x)
        require("x", values, ~np.isnan(values), "a number")
        return _in_blocks(values, lambda block: function((block - self._location) / self._scale))

    def _quantile(self, chances: Floats, side: int) -> Any:
        def solve(block: Floats) -> Floats:
            z = np.where((block == 0) == (side < 0), *self.support())
            inside = (block > 0) & (block < 1)
            z[inside] = self._law.quantile(block[inside], side)
            return self._location + self._scale * z

        return _in_blocks(chances, solve)


def _numbers(name: str, value: ArrayLike) -> Floats:
    return floats(name, value, ANY_SHAPE if np.iterable(value) else 0)


def _chances(name: str, value: ArrayLike) -> Floats:
    chances = _numbers(name, value)
    require(name, chances, (chances >= 0) & (chances <= 1), "a probability from 0 to 1")
    return chances


def _in_blocks(values: Floats, function: Callable[[Floats], Floats]) -> Any:
    flat, results = values.reshape(-1), np.empty(values.size)
    with np.errstate(over="ignore", under="ignore"):  # far in a tail, infinity and 0 are the answers
        for first in range(0, len(flat), _BLOCK):
            results[first : first + _BLOCK] = function(flat[first : first + _BLOCK])
    return results.reshape(values.shape)[()]
