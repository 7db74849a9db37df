"""Made-up shops of any size."""

import numpy as np

from fastplan.shop import Shop


def job_shop(jobs: int, machines: int, steps: int | None = None, scale: int = 1, seed: int = 0) -> Shop:
    """Each job visits machines in a random order, for 1 to 99 units each."""
    random = np.random.default_rng(seed)
    routes = random.permuted(np.tile(np.arange(machines, dtype=np.int32), (jobs, 1)), axis=1)[:, :steps]
    return Shop.from_arrays(routes, random.integers(1, 100, routes.shape) * scale)


def flexible_shop(jobs: int, machines: int, steps: int, choices: int, seed: int = 0) -> Shop:
    random = np.random.default_rng(seed)
    routes = random.permuted(np.tile(np.arange(machines), (jobs, steps, 1)), axis=2)[:, :, :choices]
    return Shop.from_arrays(routes.tolist(), random.integers(1, 100, routes.shape).tolist())
