import numpy as np
from numpy.typing import NDArray

def least_costs(
    demand: int, first: NDArray[np.int64], volumes: NDArray[np.int64], costs: NDArray[np.float64]
) -> NDArray[np.float64]: ...
