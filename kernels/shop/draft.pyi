from fastplan._kernels.shapes import Indexes, Tasks

class Draft:
    def __init__(self, tasks: Tasks, order: Indexes, choice: Indexes, lets: Indexes) -> None: ...
