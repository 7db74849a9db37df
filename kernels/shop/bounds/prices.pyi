import numpy as np
from fastplan._kernels.shapes import Floats, Relaxation

USE: np.dtype[np.void]
JOB: np.dtype[np.void]

class PricedJobs:
    def __init__(self, relaxation: Relaxation) -> None: ...
    def respond(self, prices: Floats) -> tuple[float, Floats]: ...
