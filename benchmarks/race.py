"""The undisturbed time of short calls, on a machine whose speed comes and goes.

Disturbance only ever adds time, so the least of many calls spread over a long while is steady. A reference runs for
seconds and seldom meets so long a lull. A short compiled loop, the yardstick, shows the machine's speed instead.
"""

import math
import time
from collections.abc import Callable, Collection, Mapping

import numpy as np
from fastplan._kernels.yardstick import churn

YARDSTICK = "compiled yardstick"  # its key among a baseline's ratios
_CALLS_IN_A_ROW = 2  # the first fills the caches
_TABLE = np.empty(2**16, np.uint32)


def yardstick() -> int:
    """Any change here voids every baseline."""
    return churn(_TABLE, 400_000)


class Race:
    """Times calls in turn with the yardstick, and keeps the least processor time of each."""

    def __init__(self, calls: Mapping[str, Callable[[], object]]) -> None:
        self._calls = calls
        self._least = dict.fromkeys(calls, math.inf)
        self._yardstick = math.inf

    def lap(self, names: Collection[str]) -> None:
        self._yardstick = min(self._yardstick, _least_time(yardstick))
        for name in names:
            self._least[name] = min(self._least[name], _least_time(self._calls[name]))

    def seconds(self, name: str) -> dict[str, float]:
        return {"kernel": self._least[name], YARDSTICK: self._yardstick}

    def ratio(self, name: str) -> float:
        return self._yardstick / self._least[name]


def _least_time(call: Callable[[], object]) -> float:
    least = math.inf
    for _ in range(_CALLS_IN_A_ROW):
        began = time.process_time()
        call()
        least = min(least, time.process_time() - began)
    return least
