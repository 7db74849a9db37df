import numpy as np
from numpy.typing import NDArray

def churn(table: NDArray[np.uint32], steps: int) -> int: ...
