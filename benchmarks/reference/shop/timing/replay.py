"""The times that follow from a sequence, under other durations."""

from itertools import pairwise

import numpy as np

from benchmarks.reference.shop.timing.timeline import Timeline
from fastplan._core.frozen import Indexes
from fastplan.shop._compiled import Tasks


class Replay:
    def __init__(self, tasks: Tasks, order: Indexes, mode: Indexes, downtimes_before: Indexes) -> None:
        self.timeline, self.order, self.mode, self.downtimes_before = (
            Timeline(tasks),
            order.tolist(),
            mode.tolist(),
            downtimes_before.tolist(),
        )
        self.machine, self.time = tasks.mode_machine[mode].tolist(), tasks.mode_time[mode].tolist()
        self.release = tasks.release.tolist()
        self.first_link = tasks.next_first.tolist()
        self.successors = [tasks.next_task[low:high].tolist() for low, high in pairwise(tasks.next_first)]

    def sample(self, factors: np.typing.NDArray[np.float32], watched: Indexes) -> list[list[int]]:
        tasks = watched.tolist()
        return [[ends[task] for task in tasks] for ends in map(self.ends, factors.tolist())]

    def ends(self, factors: list[float]) -> list[int]:
        states, ready, end = self.timeline.fresh.copy(), self.release.copy(), [0] * len(self.order)
        for task, factor in zip(self.order, factors, strict=True):
            machine, time = self.machine[task], int(self.time[task] * factor + 0.5)
            if machine < 0:
                end[task] = ready[task] + time
            else:
                states[machine] = self.timeline.after(
                    machine, states[machine], self.mode[task], ready[task], max(time, 1), self.downtimes_before[task]
                )
                end[task] = states[machine].end
            for link, successor in enumerate(self.successors[task], self.first_link[task]):
                ready[successor] = max(ready[successor], self.timeline.ready_after(link, self.mode[task], end[task]))
        return end
