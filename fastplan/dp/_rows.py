"""Arguments whose items are numbers or lists."""

from collections.abc import Mapping, Set
from typing import Any

import numpy as np

from fastplan._core.errors import InputError
from fastplan._core.wording import excerpt


def rows(name: str, value: Any, each: str) -> list[Any]:
    """The items in order. Those of a DataFrame are its rows."""
    if not isinstance(value, str | bytes | Mapping | Set):
        try:
            return list(np.asanyarray(value) if hasattr(value, "__array__") else value)
        except TypeError:
            pass
    raise InputError(f"{name}: expected a list with an item for each {each}, got {excerpt(value)}")
