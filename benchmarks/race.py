"""The undisturbed time of short calls, on a machine whose speed comes and goes.

Disturbance only ever adds time, so the least of many calls spread over a long while is steady. A reference runs for
seconds and seldom meets so long a lull. A short loop of plain Python, the yardstick, stands in for it.
"""

import math
import time
from collections.abc import Callable, Collection, Mapping

_CALLS_IN_A_ROW = 2  # the first fills the caches


def yardstick() -> int:
    """The edit distance of two fixed sequences. Any change here voids every baseline."""
    ones, others = [i * i % 7 for i in range(250)], [i * i % 5 for i in range(250)]
    row = list(range(len(others) + 1))
    for one in ones:
        above, row = row, [row[0] + 1]
        for j, other in enumerate(others):
            row.append(min(above[j] + (one != other), above[j + 1] + 1, row[j] + 1))
    return row[-1]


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
        return {"kernel": self._least[name], "yardstick": self._yardstick}

    def ratio(self, name: str) -> float:
        return self._yardstick / self._least[name]


def _least_time(call: Callable[[], object]) -> float:
    least = math.inf
    for _ in range(_CALLS_IN_A_ROW):
        began = time.process_time()
        call()
        least = min(least, time.process_time() - began)
    return least
