"""Made-up melting shops, in whole minutes."""

import numpy as np


def melting_shop(furnaces: int, seed: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """When each furnace is free, and its durations of four grades: ten to thirteen hours."""
    random = np.random.default_rng(seed)
    durations = random.integers(600, 690, (furnaces, 1)) + 30 * np.arange(4) + random.integers(0, 10, (furnaces, 4))
    return random.integers(0, 660, furnaces), durations
