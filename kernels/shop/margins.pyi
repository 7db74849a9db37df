from typing import Any

from fastplan._kernels.shapes import Floats, Indexes, Tasks, Ticks
from fastplan._kernels.shop.timeline import Timeline
from numpy.typing import NDArray

def forward(
    tasks: Tasks, timeline: Timeline, order: Indexes, choice: Indexes, lets: Indexes
) -> tuple[Ticks, NDArray[Any], Indexes]: ...
def backward(
    tasks: Tasks,
    timeline: Timeline,
    order: Indexes,
    choice: Indexes,
    ready: Ticks,
    state: NDArray[Any],
    before: Indexes,
    deadline: Ticks,
    rate: Floats,
    blur: float,
) -> tuple[Ticks, Ticks, Floats, Floats]: ...
