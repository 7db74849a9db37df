"""The Gram-Charlier density and distribution function, a point at a time."""

import math

_ROOT_TWO, _ROOT_TWO_PI = math.sqrt(2), math.sqrt(2 * math.pi)


def pdf(points: list[float], mean: float, std: float, skew: float, kurtosis: float) -> list[float]:
    a, b, c = skew / 6, kurtosis / 24, 1 - kurtosis / 4
    values = []
    for x in points:
        z = (x - mean) / std
        d = z * z - 3
        values.append(max((b * d + a * z) * d + c, 0) * math.exp(-0.5 * z * z) / _ROOT_TWO_PI / std)
    return values


def cdf(points: list[float], mean: float, std: float, skew: float, kurtosis: float) -> list[float]:
    a, b = skew / 6, kurtosis / 24
    values = []
    for x in points:
        z = (x - mean) / std
        excess = ((b * z + a) * z - 3 * b) * z - a
        values.append(math.erfc(-z / _ROOT_TWO) / 2 - excess * math.exp(-0.5 * z * z) / _ROOT_TWO_PI)
    return values
