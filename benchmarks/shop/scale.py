"""How time and memory answer to a shop's size and its unit of time."""

import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.shop.made_up import job_shop
from benchmarks.tables import Row, duration, in_fresh_process, least_seconds, peak_memory
from fastplan import shop


def growth() -> Iterator[Row]:
    """Every job is waiting at time 0, so the queues are as long as they can be."""
    random = np.random.default_rng(0)
    for jobs in 1_000, 10_000, 100_000:
        with TemporaryDirectory() as folder:
            path = Path(folder, "shop.txt")
            rows = np.stack([random.integers(50, size=(jobs, 10)), random.integers(1, 100, (jobs, 10))], axis=2)
            np.savetxt(path, rows.reshape(jobs, -1), fmt="%d", header=f"{jobs} 50", comments="")
            yield {"jobs": f"{jobs:,}", "operations": f"{jobs * 10:,}"} | in_fresh_process(stages, path)


def stages(path: Path) -> Row:
    """Reads, dispatches and checks. Run it in a process of its own, whose peak memory it reports."""
    began = time.perf_counter()
    problem = shop.read(path)
    read = time.perf_counter()
    schedule = shop.dispatch(problem)
    dispatched = time.perf_counter()
    assert not shop.check(problem, schedule)
    return {
        "read": duration(read - began),
        "dispatch": duration(dispatched - read),
        "check": duration(time.perf_counter() - dispatched),
        "peak memory": peak_memory(),
    }


def units() -> Iterator[Row]:
    for scale in 1, 86_400_000:
        search = partial(shop.solve, job_shop(20, 20, scale=scale), iterations=1_000_000, rng=1, workers=2)
        yield {
            "times multiplied by": f"{scale:,}",
            "1,000,000 moves": duration(least_seconds(search)),
            "makespan ÷ multiplier": f"{search().makespan / scale:g}",
        }
