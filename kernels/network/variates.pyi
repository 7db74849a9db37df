from fastplan._kernels.shapes import Floats

class Variates:
    def __init__(self, low: Floats, span: Floats, peak: Floats, is_pert: bool) -> None: ...
