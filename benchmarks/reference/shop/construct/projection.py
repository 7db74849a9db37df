"""Douglas-Rachford iteration on the tasks' midpoints."""

from itertools import pairwise

from fastplan._core.frozen import Floats, Indexes
from fastplan.shop._search.tabu.chains import Chains


class Projections:
    def __init__(self, chains: Chains, mode: Indexes, midpoints: Floats, target: float) -> None:
        self.time, self.target = chains.mode_time[mode].astype(float).tolist(), target
        self.release, self.available = chains.release.tolist(), chains.available.tolist()
        self.point, self.on_jobs = midpoints.tolist(), [0.0] * len(mode)
        self.jobs = [list(range(low, high)) for low, high in pairwise(chains.job_first.tolist())]
        self.machines: list[list[int]] = [[] for _ in self.available]
        for task, machine in enumerate(chains.mode_machine[mode].tolist()):
            if machine >= 0:
                self.machines[machine].append(task)

    def run(self, rounds: int) -> None:
        for _ in range(rounds):
            for tasks, release in zip(self.jobs, self.release, strict=True):
                self.part(tasks, release, self.point, self.on_jobs)
            mirrored = [2 * on_job - point for on_job, point in zip(self.on_jobs, self.point, strict=True)]
            on_machines = mirrored.copy()
            for tasks, available in zip(self.machines, self.available, strict=True):
                tasks.sort(key=mirrored.__getitem__)
                self.part(tasks, available, mirrored, on_machines)
            for task, on_machine in enumerate(on_machines):
                self.point[task] += on_machine - self.on_jobs[task]

    def midpoints(self) -> list[float]:
        return self.on_jobs

    def part(self, tasks: list[int], opens: float, wanted: list[float], nearest: list[float]) -> None:
        pools: list[tuple[float, int]] = []
        work = 0.0
        for task in tasks:
            total, size = wanted[task] - work - self.time[task] / 2, 1
            work += self.time[task]
            while pools and pools[-1][0] * size > total * pools[-1][1]:
                pool_total, pool_size = pools.pop()
                total, size = total + pool_total, size + pool_size
            pools.append((total, size))
        idles = [max(opens, min(self.target - work, total / size)) for total, size in pools for _ in range(size)]
        work = before = 0.0
        for task, idle in zip(tasks, idles, strict=True):
            nearest[task] = before = max(before, idle + work + self.time[task] / 2)
            work += self.time[task]
