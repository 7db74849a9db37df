"""Shares of a whole."""

from typing import Any

from fastplan._core.errors import InputError
from fastplan._core.frozen import Floats
from fastplan._core.named import Items

_LEEWAY = 1e-6  # enough for float32, and for thirds written out


def shares_of(items: Items, argument: str, value: Any) -> Floats:
    shares = items.amounts(argument, value)
    if abs(shares.sum() - 1) > _LEEWAY:
        raise InputError(f"{argument}: expected shares that sum to 1, but they sum to {shares.sum():.10g}")
    return shares / float(shares.sum())
