import numpy as np
from numpy.typing import NDArray

def best_values(length: int, sizes: NDArray[np.int64], values: NDArray[np.float64]) -> NDArray[np.float64]: ...
def best_counts(
    length: int, sizes: NDArray[np.int64], values: NDArray[np.float64], best: NDArray[np.float64]
) -> NDArray[np.int64]: ...
