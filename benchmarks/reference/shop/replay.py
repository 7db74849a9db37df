"""The times that follow from a sequence, under other durations."""

from itertools import pairwise

import numpy as np

from benchmarks.reference.shop.timeline import Timeline
from fastplan._core.frozen import Indexes
from fastplan.shop._model import Tasks


class Replay:
    def __init__(self, tasks: Tasks, order: Indexes, choice: Indexes, lets: Indexes) -> None:
        self.timeline, self.order, self.choice, self.lets = (
            Timeline(tasks),
            order.tolist(),
            choice.tolist(),
            lets.tolist(),
        )
        self.machine, self.time = tasks.choice_machine[choice].tolist(), tasks.choice_time[choice].tolist()
        self.release = tasks.release.tolist()
        self.followers = [tasks.next_task[low:high].tolist() for low, high in pairwise(tasks.next_first)]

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
                    machine, states[machine], self.choice[task], ready[task], max(time, 1), self.lets[task]
                )
                end[task] = states[machine].end
            for follower in self.followers[task]:
                ready[follower] = max(ready[follower], end[task])
        return end
