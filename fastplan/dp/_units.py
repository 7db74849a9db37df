"""Decimal numbers as exact multiples of one unit."""

import math
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from fastplan._core.arrays import amounts


def decimals(name: str, value: object, ndim: int | tuple[int, ...] = 1) -> list[Fraction]:
    """Checked amounts as they were written: 0.1 is a tenth, in float32 too, and 0.1 + 0.2 is 0.3."""
    checked, given = amounts(name, value, ndim), np.asarray(value)
    if given.dtype.kind in "iu":
        return [Fraction(each) for each in given.ravel().tolist()]
    if given.dtype in (np.float16, np.float32):
        return [Fraction(int(each) if each.is_integer() else str(each)) for each in given.flat]
    return [Fraction(int(each) if each.is_integer() else f"{each:.15g}") for each in checked.ravel().tolist()]


def common_unit(numbers: Iterable[Fraction]) -> Fraction:
    """The largest number that divides them all, or 1 if there is none."""
    numbers = list(numbers)
    divisor = math.gcd(*(each.numerator for each in numbers))
    return Fraction(divisor or 1, math.lcm(*(each.denominator for each in numbers)))
