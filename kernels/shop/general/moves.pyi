from fastplan._kernels.shop.general.working import WorkingSolution

class Moves:
    def __init__(self, solution: WorkingSolution, typical: float, seed: int) -> None: ...
