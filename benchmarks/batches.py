"""How a batch of small made-up shops answers to cores, and the command's memory to the number of files."""

import os
import sys
from collections.abc import Iterator
from contextlib import chdir, redirect_stdout
from functools import partial
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.shop.made_up import job_shop
from benchmarks.tables import Row, duration, in_fresh_process, least_seconds, peak_memory
from fastplan import batch, shop


def cores() -> Iterator[Row]:
    """The process and its workers are held to the cores, and starting the workers counts."""
    shops, allowed = [job_shop(10, 10, seed=seed) for seed in range(1000)], os.sched_getaffinity(0)
    seconds = []
    try:
        for count in 1, 2:
            os.sched_setaffinity(0, sorted(allowed)[:count])
            seconds.append(least_seconds(partial(batch.solve_many, shop.solve, shops, iterations=5000, rng=1), 1))
            yield {
                "cores": str(count),
                "1,000 shops": duration(seconds[-1]),
                "against one": f"{seconds[0] / seconds[-1]:.2f}",
            }
    finally:
        os.sched_setaffinity(0, allowed)


def memory() -> Iterator[Row]:
    for files in 1000, 10_000:
        yield {"files": f"{files:,}"} | in_fresh_process(command, files)


def command(files: int) -> Row:
    from fastplan.cli import main

    random = np.random.default_rng(0)
    with TemporaryDirectory() as folder, chdir(folder), redirect_stdout(sys.stderr):
        for number in range(files):
            rows = np.stack([random.integers(3, size=(3, 3)), random.integers(1, 100, (3, 3))], axis=2)
            np.savetxt(f"{number}.txt", rows.reshape(3, -1), fmt="%d", header="3 3", comments="")
        arguments = ["batch", *os.listdir(), "-o", "out", "--iterations", "0"]
        seconds = least_seconds(partial(main, arguments, standalone_mode=False), 1)
    return {"time": duration(seconds), "peak memory of the command": peak_memory()}
