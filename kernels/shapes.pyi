"""What the stubs say that kernels read. There is no such module at run time."""

from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indexes: TypeAlias = NDArray[np.int32]
Ticks: TypeAlias = NDArray[np.int64]

class Choices(Protocol):
    @property
    def release(self) -> Ticks: ...
    @property
    def available(self) -> Ticks: ...
    @property
    def choice_first(self) -> Indexes: ...
    @property
    def choice_machine(self) -> Indexes: ...
    @property
    def choice_time(self) -> Ticks: ...

class Tasks(Choices, Protocol):
    @property
    def next_first(self) -> Indexes: ...
    @property
    def next_task(self) -> Indexes: ...

class Chains(Choices, Protocol):
    @property
    def job_first(self) -> Indexes: ...
    @property
    def delivery(self) -> Ticks: ...
    @property
    def reserved(self) -> Ticks: ...
