"""How near the best known makespan `solve` and CP-SAT come."""

import time
from collections.abc import Iterator

from benchmarks.shop.peer import cp_sat
from benchmarks.shop.public import instances
from benchmarks.tables import Row
from fastplan import shop

WORKERS = 2
_MOST_FOR_CP_SAT = 10_000  # operations; beyond them its model takes minutes to build


def gaps() -> Iterator[Row]:
    for name, instance in instances().items():
        problem = shop.read(instance.path)
        quick = shop.solve(problem, time_limit=1, rng=1, workers=WORKERS)
        began = time.perf_counter()
        full = shop.solve(problem, time_limit=10, rng=1, workers=WORKERS)
        seconds = time.perf_counter() - began
        assert shop.check(problem, quick) == shop.check(problem, full) == []
        peer = "not run"
        if problem.operation_count <= _MOST_FOR_CP_SAT:
            makespan = cp_sat(problem, 10, WORKERS)
            peer = "no schedule" if makespan is None else f"{instance.gap(makespan):z.2%}"
        yield {
            "instance": name,
            "operations": f"{problem.operation_count:,}",
            "1 s": f"{instance.gap(quick.makespan):z.2%}",
            "10 s": f"{instance.gap(full.makespan):z.2%}",
            "proven in": f"{seconds:.2f} s" if full.status == "optimal" else "",
            "CP-SAT, 10 s": peer,
        }
