"""What the registry holds for one kernel."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Case:
    """Every contender takes what `make` gives, and returns the same answer."""

    name: str
    work: str  # the full-size input, in words
    make: Callable[[bool], Any]  # the input at full size, or a small one for the tests
    kernel: Callable[[Any], Any]
    reference: Callable[[Any], Any] | None  # None where it would take minutes, and a smaller case has it
    peers: Mapping[str, Callable[[Any], Any]] = field(default_factory=dict)
    assert_same: Callable[[Any, Any], None] = np.testing.assert_equal
    rounds: int = 3  # of the reference and the peers; 1 where they take many seconds

    @property
    def contenders(self) -> dict[str, Callable[[Any], Any]]:
        return {"kernel": self.kernel, **({"reference": self.reference} if self.reference else {}), **self.peers}
