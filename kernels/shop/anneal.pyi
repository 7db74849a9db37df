from fastplan._kernels.shapes import Goals, Indexes, Tasks

class Annealing:
    best: float
    moves: int
    def __init__(
        self,
        tasks: Tasks,
        goals: Goals,
        order: Indexes,
        choice: Indexes,
        lets: Indexes,
        seed: int,
        share: float,
        cooling: float,
    ) -> None: ...
    def run(self, moves: int, bound: float) -> None: ...
    def result(self) -> tuple[Indexes, Indexes, Indexes]: ...
