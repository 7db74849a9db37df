"""How far apart two times must be to differ."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fastplan._core.frozen import Floats

Mask: TypeAlias = NDArray[np.bool_]

RESOLUTION = 1e-6  # of the shop's unit
ROUNDING = 2 * np.finfo(np.float64).eps  # two to four units in the last place
_EXACT_WHOLE_NUMBERS = 2.0**53


def tolerance(size: Floats | float) -> Floats:
    """Stays below one unit wherever floats hold whole numbers exactly."""
    rounding = np.abs(size) * ROUNDING
    return RESOLUTION + np.where(np.abs(size) < _EXACT_WHOLE_NUMBERS, np.minimum(rounding, 0.75), rounding)


def before(time: Floats | float, limit: Floats | float) -> Mask:
    return np.subtract(limit, time) > tolerance(time)
