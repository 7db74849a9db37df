"""Moments and cumulants in exact arithmetic, because the passage between them cancels badly. Lists start at order 0."""

from fractions import Fraction
from math import comb


def cumulants_of(moments: list[Fraction]) -> list[Fraction]:
    cumulants = [Fraction(0)]
    for order in range(1, len(moments)):
        cumulants.append(moments[order] - _from_lower_orders(order, cumulants, moments))
    return cumulants


def moments_of(cumulants: list[Fraction]) -> list[Fraction]:
    moments = [Fraction(1)]
    for order in range(1, len(cumulants)):
        moments.append(cumulants[order] + _from_lower_orders(order, cumulants, moments))
    return moments


def _from_lower_orders(order: int, cumulants: list[Fraction], moments: list[Fraction]) -> Fraction:
    return sum((comb(order - 1, j - 1) * cumulants[j] * moments[order - j] for j in range(1, order)), Fraction(0))
