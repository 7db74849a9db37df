import numpy as np
from fastplan._kernels.network.variates import Variates
from fastplan._kernels.shapes import Floats, Indexes
from numpy.typing import NDArray

def sample(
    variates: Variates,
    arc: Indexes,
    lag: Floats,
    own: Indexes,
    activity: Indexes,
    tolerance: float,
    samples: int,
    random: int,
) -> tuple[Floats, NDArray[np.int64]]: ...
