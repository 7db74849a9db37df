import numpy as np
from fastplan._kernels.shapes import Indexes, Window

NODE: np.dtype[np.void]

class WorkingSolution:
    def __init__(self, window: Window, order: Indexes, choice: Indexes, lets: Indexes, fills: bool) -> None: ...
