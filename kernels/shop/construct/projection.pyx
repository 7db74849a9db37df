"""Looks for a schedule that ends by a target, by Douglas-Rachford iteration on the tasks' midpoints.

One projection puts each job's tasks in order, and the other parts each machine's tasks, in the order of their
midpoints. Both are isotonic regressions. Times that both leave alone are a schedule. The iteration plans the whole
horizon at once, and so finds schedules of tight shops that no dispatching rule comes near.
"""

import numpy as np

cimport cython

from fastplan._kernels.common cimport index_t


@cython.final
cdef class Projections:
    """After each round, `on_jobs` rises along every job, and `by_machine` has each machine's tasks by `mirrored`."""

    cdef const index_t[::1] job_first, machine_first
    cdef const double[::1] time, release, available
    cdef double target
    cdef index_t[::1] by_job, by_machine  # the tasks of each job and of each machine, in their order
    cdef double[::1] point, on_jobs, mirrored, on_machines
    cdef double[::1] pool_sum, pool_size

    def __init__(self, chains, mode, midpoints, double target):
        machine = chains.mode_machine[mode]
        by_machine = np.lexsort((midpoints, machine)).astype(np.int32)
        self.by_job, self.by_machine = np.arange(len(mode), dtype=np.int32), by_machine
        self.job_first = chains.job_first
        self.machine_first = np.searchsorted(machine[by_machine], np.arange(len(chains.available) + 1)).astype(np.int32)
        self.time = chains.mode_time[mode].astype(float)
        self.release, self.available = chains.release.astype(float), chains.available.astype(float)
        self.target = target
        self.point = np.array(midpoints, float)
        self.on_jobs, self.mirrored, self.on_machines, self.pool_sum, self.pool_size = np.zeros((5, len(mode)))

    def run(self, Py_ssize_t rounds):
        cdef index_t job, machine, task
        with nogil:
            for _ in range(rounds):
                for job in range(self.job_first.shape[0] - 1):
                    self.part(self.by_job, self.job_first[job], self.job_first[job + 1], self.release[job],
                              self.point, self.on_jobs)
                for task in range(self.point.shape[0]):
                    self.on_machines[task] = self.mirrored[task] = 2 * self.on_jobs[task] - self.point[task]
                for machine in range(self.machine_first.shape[0] - 1):
                    self.sort(self.machine_first[machine], self.machine_first[machine + 1])
                    self.part(self.by_machine, self.machine_first[machine], self.machine_first[machine + 1],
                              self.available[machine], self.mirrored, self.on_machines)
                for task in range(self.point.shape[0]):
                    self.point[task] += self.on_machines[task] - self.on_jobs[task]

    def midpoints(self):
        """The last round's midpoints, which never fall along a job."""
        return np.array(self.on_jobs)

    cdef inline void sort(self, index_t first, index_t last) noexcept nogil:
        """Shell sort: nearly linear on the little that one round disturbs, and never quadratic."""
        cdef index_t gap = 1, place, hole, task
        while gap * 40 < last - first:
            gap = 4 * gap + 1
        while gap > 0:
            for place in range(first + gap, last):
                task, hole = self.by_machine[place], place
                while hole >= first + gap and self.mirrored[self.by_machine[hole - gap]] > self.mirrored[task]:
                    self.by_machine[hole] = self.by_machine[hole - gap]
                    hole -= gap
                self.by_machine[hole] = task
            gap >>= 2

    cdef inline void part(
        self, index_t[::1] tasks, index_t first, index_t last, double opens, double[::1] wanted, double[::1] nearest
    ) noexcept nogil:
        """The nearest midpoints at which these tasks follow one another between `opens` and the target.

        The idle time before a task may only grow along the sequence: adjacent violators are pooled at their mean.
        """
        cdef index_t place, task, pool, pools = 0
        cdef double work = 0, total, size, idle, spare, before = 0
        for place in range(first, last):
            task = tasks[place]
            total, size = wanted[task] - work - self.time[task] / 2, 1
            work += self.time[task]
            while pools > 0 and self.pool_sum[pools - 1] * size > total * self.pool_size[pools - 1]:
                pools -= 1
                total += self.pool_sum[pools]
                size += self.pool_size[pools]
            self.pool_sum[pools], self.pool_size[pools] = total, size
            pools += 1
        spare, work, place = self.target - work, 0, first
        for pool in range(pools):
            idle = max(opens, min(spare, self.pool_sum[pool] / self.pool_size[pool]))
            for _ in range(<index_t>self.pool_size[pool]):
                task = tasks[place]
                # Rounding must not turn two tasks round.
                nearest[task] = before = max(before, idle + work + self.time[task] / 2)
                work += self.time[task]
                place += 1
