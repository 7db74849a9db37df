"""Made-up matrices."""

from typing import Any

import numpy as np
from scipy import sparse


def system(size: int, each: int = 10, row_sum: float = 0.8, signed: bool = False, seed: int = 0) -> Any:
    """I - B, where each row of B has `each` entries in random columns, and their sizes sum to `row_sum`."""
    random = np.random.default_rng(seed)
    values = random.random((size, each))
    values *= row_sum / values.sum(axis=1, keepdims=True)
    if signed:
        values *= random.choice([-1, 1], values.shape)
    columns = random.integers(size, size=size * each, dtype=np.int32)
    first = np.arange(size + 1, dtype=np.int32) * each
    return sparse.eye_array(size, format="csr") - sparse.csr_array((values.ravel(), columns, first), (size, size))
