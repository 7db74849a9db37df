"""A schedule as a graph, with longest paths that a move mends locally."""

from itertools import pairwise

from benchmarks.reference.shop.timing.timeline import Timeline
from fastplan._core.frozen import Indexes
from fastplan.shop._search.tabu.chains import Chains


class Graph:
    """Nodes are the tasks, then one that closes each job's ring and each machine's, then one for "no machine"."""

    def __init__(self, chains: Chains, order: Indexes, mode: Indexes, timeline: Timeline | None) -> None:
        self.tasks, self.jobs, self.machines = len(order), len(chains.release), len(chains.available)
        self.mode_machine, self.mode_time = chains.mode_machine.tolist(), chains.mode_time.tolist()
        self.order, self.mode = order.tolist(), mode.tolist()
        self.end = [0] * self.tasks + chains.release.tolist() + chains.available.tolist() + [0]
        self.tail = [0] * self.tasks + chains.delivery.tolist() + chains.reserved.tolist() + [0]
        self.timeline, self.target = timeline, 0
        self.elapsed_end, self.elapsed_tail = (self.end.copy(), self.tail.copy()) if timeline else (self.end, self.tail)
        self.machines_have_tails = any(chains.reserved)
        nodes = range(len(self.end))
        self.job_prev, self.job_next, self.machine_prev, self.machine_next = (list(nodes) for _ in range(4))
        for job, (low, high) in enumerate(pairwise(chains.job_first.tolist())):
            for predecessor, successor in pairwise([self.tasks + job, *range(low, high), self.tasks + job]):
                self.job_next[predecessor], self.job_prev[successor] = successor, predecessor

        self.time, self.place = [0] * len(nodes), [0] * self.tasks
        for place, task in enumerate(self.order):
            self.place[task], self.time[task] = place, self.mode_time[self.mode[task]]
            machine = self.mode_machine[self.mode[task]]
            if machine < 0:
                self.machine_prev[task] = self.machine_next[task] = nodes[-1]
            else:
                self.link(task, self.machine_prev[self.machine_node(machine)])
        for machine in range(self.machines):
            self.end[self.machine_node(machine)] = self.end_on(machine, self.machine_node(machine))
        self.refresh(0, self.tasks - 1)
        self.aim_at_makespan()

    def aim_at_makespan(self) -> None:
        if self.timeline:
            self.target = self.makespan
            for machine in range(self.machines):
                self.tail[self.machine_node(machine)] = self.tail_on(machine, self.machine_node(machine))
            self.refresh(self.tasks, self.tasks - 1)

    def machine(self, task: int) -> int:
        return self.mode_machine[self.mode[task]]

    def end_on(self, machine: int, node: int) -> int:
        return self.timeline.working_time(machine, self.elapsed_end[node]) if self.timeline else self.end[node]

    def tail_on(self, machine: int, node: int) -> int:
        if not self.timeline:
            return self.tail[node]
        return self.target - self.timeline.working_time(machine, self.target - self.elapsed_tail[node])

    def machine_node(self, machine: int) -> int:
        return self.tasks + self.jobs + machine

    def may_reach(self, a: int, b: int) -> bool:
        if a >= self.tasks or b >= self.tasks:
            return False
        return a == b or (
            self.place[a] < self.place[b]
            and self.elapsed_end[a] <= self.elapsed_end[b] - self.time[b]
            and self.elapsed_tail[a] - self.time[a] >= self.elapsed_tail[b]
        )

    def last_tasks(self) -> list[tuple[int, int]]:
        """The last task of each ring, with the longest path that ends there."""
        lasts = [(self.job_prev[node], node) for node in range(self.tasks, self.machine_node(0))]
        if self.machines_have_tails:
            lasts += [(self.machine_prev[node], node) for node in map(self.machine_node, range(self.machines))]
        return [(task, self.elapsed_end[task] + self.elapsed_tail[node]) for task, node in lasts]

    def link(self, task: int, after: int) -> None:
        before = self.machine_next[after]
        self.machine_prev[task], self.machine_next[task] = after, before
        self.machine_prev[before] = self.machine_next[after] = task

    def move(self, task: int, mode: int, after: int) -> None:
        self.machine_next[self.machine_prev[task]] = self.machine_next[task]
        self.machine_prev[self.machine_next[task]] = self.machine_prev[task]
        self.link(task, after)
        self.mode[task], self.time[task] = mode, self.mode_time[mode]
        low = high = self.place[task]
        before = self.machine_next[task]
        if after < self.tasks and self.place[after] > high:
            high = self.place[after]
            self.order[low : high + 1] = _carried(self.order[low : high + 1], self.job_prev, self.machine_prev)
        elif before < self.tasks and self.place[before] < low:
            low = self.place[before]
            backwards = self.order[low : high + 1][::-1]
            self.order[low : high + 1] = _carried(backwards, self.job_next, self.machine_next)[::-1]
        for place in range(low, high + 1):
            self.place[self.order[place]] = place
        self.refresh(low, high)

    def refresh(self, low: int, high: int) -> None:
        end, tail, time = self.end, self.tail, self.time
        if timeline := self.timeline:
            for task in self.order[low:]:
                machine = self.machine(task)
                end[task] = max(self.end_on(machine, self.job_prev[task]), end[self.machine_prev[task]]) + time[task]
                self.elapsed_end[task] = end[task] if machine < 0 else timeline.done_at(machine, end[task])
            for task in self.order[high::-1]:
                machine = self.machine(task)
                tail[task] = max(self.tail_on(machine, self.job_next[task]), tail[self.machine_next[task]]) + time[task]
                self.elapsed_tail[task] = self.target - timeline.resumed_at(machine, self.target - tail[task])
        else:
            for task in self.order[low:]:
                end[task] = max(end[self.job_prev[task]], end[self.machine_prev[task]]) + time[task]
            for task in self.order[high::-1]:
                tail[task] = max(tail[self.job_next[task]], tail[self.machine_next[task]]) + time[task]
        self.makespan = max(length for _, length in self.last_tasks())


def _carried(tasks: list[int], by_job: list[int], by_machine: list[int]) -> list[int]:
    """The first task goes to the end, with all that hangs on it."""
    carried, kept = {tasks[0]: None}, []
    for task in tasks[1:]:
        if by_job[task] in carried or by_machine[task] in carried:
            carried[task] = None
        else:
            kept.append(task)
    return [*kept, *carried]
