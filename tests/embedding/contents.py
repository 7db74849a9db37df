"""Problems and results as plain data that `==` can compare."""

from collections.abc import Mapping
from functools import cached_property
from types import SimpleNamespace

import numpy as np


def contents(value, arrays=None):
    """Adds the arrays in public fields to `arrays`."""
    if isinstance(value, np.ndarray):
        if arrays is not None:
            arrays.append(value)
        return value.dtype.str, value.shape, repr(value.tolist()) if value.dtype == object else value.tobytes()
    if isinstance(value, Mapping):
        return [(key, contents(each, arrays)) for key, each in value.items()]
    if isinstance(value, list | tuple):
        return [contents(each, arrays) for each in value]
    if hasattr(value, "nnz"):
        return contents((value.shape, *value.tocoo().coords, value.tocoo().data))
    if hasattr(value, "ppf"):
        return contents(value.cdf(value.mean() + value.std() * np.array([-0.5, 0.5])))
    if callable(value):
        return getattr(value, "py_func", value).__name__
    if type(value).__name__ == "Snapshot":
        return str(value)
    if isinstance(value, SimpleNamespace) or (
        type(value).__module__.startswith("fastplan") and hasattr(value, "__dict__")
    ):
        by_clock = ("seconds", "history") if type(value).__name__ == "Schedule" else ()
        return [
            (name, contents(each, None if name[0] == "_" else arrays))
            for name, each in sorted(vars(value).items())
            if not isinstance(getattr(type(value), name, None), cached_property) and name not in by_clock
        ]
    if hasattr(value, "__array__") and not isinstance(value, np.generic):
        return contents(np.asarray(value))
    return repr(value)
