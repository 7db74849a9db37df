"""A polynomial of degree up to two in named factors, and its exact peak within bounds."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from fastplan._core import limits
from fastplan._core.errors import InputError
from fastplan._core.frozen import Floats
from fastplan._core.wording import listed
from fastplan.norms._regression import Regression, check_enough, fit


@dataclass(frozen=True)
class Surface:
    factors: tuple[str, ...]
    products: tuple[tuple[int, int], ...] = ()  # the pairs of factors that make the terms of degree two

    @property
    def names(self) -> tuple[str, ...]:
        pairs = [(self.factors[first], self.factors[second]) for first, second in self.products]
        return self.factors + tuple(f"{one}^2" if one == other else f"{one}*{other}" for one, other in pairs)

    def terms(self, points: Floats) -> Floats:
        return np.column_stack([points, *(points[:, first] * points[:, second] for first, second in self.products)])

    def fit(self, points: Floats, values: Floats, response: str, source: str) -> Regression:
        names = self.names
        if taken := [name for name in names[len(self.factors) :] if name in self.factors]:
            raise InputError(f"{source}: the quadratic model has a term of its own named {listed(taken)}")
        check_enough(len(points), names, source)
        limits.REGRESSION_CELLS.check(len(points) * len(names), source)
        return fit(dict(zip(names, self.terms(points).T, strict=True)), values, response=response, source=source)

    def peak(self, coefficients: Floats, low: Floats, high: Floats) -> Floats:
        """The highest point of a box. It is a corner or the top of some concave face, so all of those are tried."""
        count = len(self.factors)
        slopes, curvature = coefficients[:count], np.zeros((count, count))
        for (first, second), coefficient in zip(self.products, coefficients[count:], strict=True):
            curvature[first, second] += coefficient
            curvature[second, first] += coefficient
        candidates = []
        may_be_inside = (np.diag(curvature) < 0) & (low < high)
        for face in product(*({False, bool(each)} for each in may_be_inside)):
            is_free = np.array(face)
            bend = -curvature[np.ix_(is_free, is_free)]
            ends = [(0.0,) if free else sorted({*pair}) for free, *pair in zip(face, low, high, strict=True)]
            points = np.array(list(product(*ends)))
            try:
                np.linalg.cholesky(bend)
                points[:, is_free] = np.linalg.solve(bend, (slopes + points @ curvature)[:, is_free].T).T
            except np.linalg.LinAlgError:  # not concave, so the face is highest on its edge
                continue
            points = points.clip(low, high)
            candidates.append(points[(self.terms(points) @ coefficients).argmax()])
        return np.asarray(candidates[(self.terms(np.array(candidates)) @ coefficients).argmax()])
