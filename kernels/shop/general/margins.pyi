from typing import Any

from fastplan._kernels.shapes import Floats, Indexes, Tasks, Ticks
from fastplan._kernels.shop.timing.timeline import Timeline
from numpy.typing import NDArray

def forward(
    tasks: Tasks, timeline: Timeline, order: Indexes, mode: Indexes, downtimes_before: Indexes
) -> tuple[Ticks, NDArray[Any], Indexes]: ...
def backward(
    tasks: Tasks,
    timeline: Timeline,
    order: Indexes,
    mode: Indexes,
    ready: Ticks,
    state: NDArray[Any],
    machine_prev: Indexes,
    deadline: Ticks,
    rate: Floats,
    blur: float,
) -> tuple[Ticks, Ticks, Floats, Floats]: ...
