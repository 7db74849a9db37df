from threading import Event
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastplan._core.frozen import Indexes

class Search:
    ticket: int
    count: int
    branch_steps: int
    done: bool
    def __init__(
        self, vertices: int, tail: Indexes, head: Indexes, bound: int, records: bool, stop: Event | None = None
    ) -> None: ...
    def share(self, worker: int, workers: int, after: int) -> None: ...
    def advance(self, steps: int) -> tuple[NDArray[np.unsignedinteger[Any]], NDArray[np.int64]]: ...

def expand(
    trace: NDArray[np.unsignedinteger[Any]],
    run: NDArray[np.int64],
    place: NDArray[np.int64],
    vertices: Indexes,
    offsets: NDArray[np.int64],
) -> None: ...

class Ears:
    def __init__(self, vertices: int, tail: Indexes, head: Indexes) -> None: ...
    def advance(self) -> tuple[Indexes, Indexes]: ...
