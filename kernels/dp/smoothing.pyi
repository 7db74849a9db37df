import numpy as np
from numpy.typing import NDArray

def cheapest_line(
    edges: NDArray[np.float64],
    first_outcome: NDArray[np.int64],
    values: NDArray[np.float64],
    chances: NDArray[np.float64],
    times: NDArray[np.float64],
    first_node: NDArray[np.int64],
    rates: NDArray[np.float64],
    prices: tuple[float, float, float, float],
    room: int,
) -> tuple[float, list[int]]: ...
