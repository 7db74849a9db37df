import numpy as np
from fastplan._kernels.shapes import Indexes, Window

NODE: np.dtype[np.void]

class WorkingSolution:
    def __init__(
        self, window: Window, order: Indexes, mode: Indexes, downtimes_before: Indexes, fills: bool
    ) -> None: ...
