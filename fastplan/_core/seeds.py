"""One whole number seeds a call, and each piece of its work has a stream of its own."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Integral
from typing import TypeAlias

import numpy as np

from fastplan._core.errors import InputError

Rng: TypeAlias = (
    "int | np.integer | Sequence[int] | np.random.SeedSequence | np.random.BitGenerator"
    " | np.random.Generator | np.random.RandomState | None"
)

_EXACT_IN_JSON = 2**53


def seed_of(rng: Rng) -> int:
    """The call's seed. A whole number is its own seed, so passing a result's seed back repeats the call."""
    if isinstance(rng, Integral) and int(rng) >= 0:
        return int(rng)
    if isinstance(rng, np.random.RandomState):
        return int(rng.randint(_EXACT_IN_JSON, dtype=np.int64))
    try:
        return int(np.random.default_rng(rng).integers(_EXACT_IN_JSON))
    except (TypeError, ValueError):
        raise InputError(
            f"rng: expected None, a whole number of at least 0, or a NumPy generator or seed, got {rng!r}"
        ) from None


def stream(seed: int, *piece: int) -> np.random.Generator:
    """The random stream of one numbered piece of work, whichever thread does it."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=piece))


def item_seed(seed: int, item: int) -> int:
    """The seed of a whole call within a batch."""
    return int(stream(seed, item).integers(_EXACT_IN_JSON))


def kernel_seed(random: np.random.Generator) -> int:
    return int(random.integers(2**63))
