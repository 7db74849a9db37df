"""Checks on the keyword options that solvers share."""

import math
from collections.abc import Collection
from contextlib import suppress
from numbers import Integral, Real

import numpy as np

from fastplan._core.errors import InputError, suggestion
from fastplan._core.wording import excerpt


def whole_number(name: str, value: object, least: int = 0) -> int:
    if isinstance(value, float | np.floating) and value.is_integer():  # such as 1e6
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name}: expected a whole number of at least {least}, got {excerpt(value)}")
    return int(value)


def as_number(value: object) -> float:
    """NaN, which lies in no range, for all but a real number that a float can hold. True and False are none."""
    if isinstance(value, Real) and not isinstance(value, bool):
        with suppress(OverflowError):
            return float(value)
    return math.nan


def amount(name: str, value: object) -> float:
    if not 0 <= (number := as_number(value)) < math.inf:
        raise InputError(f"{name}: expected a finite number of at least 0, got {excerpt(value)}")
    return number


def one_of(name: str, value: object, known: Collection[str]) -> str:
    if not isinstance(value, str) or value not in known:
        raise InputError(f"{name}: expected one of {', '.join(known)}, got {excerpt(value)}{suggestion(value, known)}")
    return value


def instance_of(name: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        raise InputError(f"{name}: expected a {kind.__name__}, got {type(value).__name__}")
