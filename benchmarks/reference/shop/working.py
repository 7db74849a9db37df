"""A schedule with exact times that takes a trial, and then keeps or undoes it."""

import math
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import pairwise

from benchmarks.reference.shop.timeline import State, Timeline
from fastplan._core.frozen import Indexes
from fastplan.shop._search.general.window import Window

GAPS_TRIED = 4


@dataclass(slots=True)
class Node:
    state: State
    before: int
    behind: int
    machine: int = -1
    choice: int = 0
    time: int = 0
    lets: int = 0
    key: float = math.inf
    lifted: bool = False


class Overrun(Exception):
    """A task misses its deadline."""


class WorkingSolution:
    """Nodes are the tasks, then one that closes each machine's ring, then one for "nowhere"."""

    def __init__(self, window: Window, order: Indexes, choice: Indexes, lets: Indexes, fills: bool) -> None:
        shop = window.goals.model.tasks
        self.timeline, self.movable, self.tasks = Timeline(shop), window.movable, len(window.task)
        self.choice_machine, self.choice_time = shop.choice_machine.tolist(), shop.choice_time.tolist()
        self.choices = [range(shop.choice_first[task], shop.choice_first[task + 1]) for task in window.task]
        self.release, self.deadline = window.release.tolist(), window.deadline.tolist()
        self.successors = [window.next_task[low:high].tolist() for low, high in pairwise(window.next_first)]
        first, predecessors = window.priors()
        self.predecessors = [predecessors[low:high].tolist() for low, high in pairwise(first)]
        self.nowhere, nothing = self.tasks + len(window.fresh), State(0, 0, 0, 0)
        states = [nothing] * self.tasks + [State(*state) for state in window.fresh.tolist()] + [nothing]
        self.node = [Node(state, number, number) for number, state in enumerate(states)]
        self.saved: dict[int, Node] = {}
        self.queue: list[tuple[float, int]] = []
        self.queued, self.fills, self.lifted, self.placed = set(range(self.tasks)), fills, 0, 0
        for task in order.tolist():
            it = self.edit(task)
            self.choose(it, int(choice[task]))
            it.lets = int(lets[task])
            if it.machine >= 0:
                self.link(task, self.node[self.tasks + it.machine].before)
            self.place(task)
            self.deadline[task] = max(self.deadline[task], it.state.end)
        self.keep()

    def edit(self, node: int) -> Node:
        if node not in self.saved:
            self.saved[node] = copy(self.node[node])
        return self.node[node]

    def choose(self, it: Node, choice: int) -> None:
        it.choice, it.machine, it.time = choice, self.choice_machine[choice], self.choice_time[choice]
        it.before = it.behind = self.nowhere

    def link(self, task: int, after: int) -> None:
        it = self.node[task]
        it.before, it.behind = after, self.node[after].behind
        self.edit(it.behind).before = self.edit(after).behind = task

    def unlink(self, task: int) -> None:
        it = self.node[task]
        self.edit(it.before).behind = it.behind
        self.edit(it.behind).before = it.before

    def ready(self, task: int) -> int:
        ready = self.release[task]
        for other in self.predecessors[task]:
            ready = max(ready, self.node[other].state.end)
        return ready

    def last_before(self, machine: int, key: float, task: int) -> int:
        node = self.tasks + machine
        while (behind := self.node[node].behind) < self.tasks and (self.node[behind].key, behind) < (key, task):
            node = behind
        return node

    def lift(self, task: int, choice: int, key: float) -> None:
        it = self.edit(task)
        if not it.lifted and it.machine >= 0:
            self.unlink(task)
        self.lifted += not it.lifted
        self.choose(it, choice)
        it.lifted, it.key = True, key

    def send(self, task: int, choice: int, key: float) -> None:
        forwards, dragged = key > self.node[task].key, [task]
        self.lift(task, choice, key)
        while dragged:
            for other in (self.successors if forwards else self.predecessors)[dragged.pop()]:
                if self.node[other].key < key if forwards else self.node[other].key > key:
                    self.lift(other, self.node[other].choice, key)
                    dragged.append(other)

    def disturb(self, node: int) -> None:
        if node < self.tasks and node not in self.queued:
            self.queued.add(node)
            self.edit(node)
            if node < self.movable:
                heappush(self.queue, (self.node[node].key, node))

    def disturbed(self) -> Iterator[int]:
        while self.queue:
            yield heappop(self.queue)[1]
        yield from [node for node in self.saved if self.movable <= node < self.tasks]

    def retime(self, fills: bool) -> Iterator[tuple[int, int, int]]:
        """Each task whose end changes, with its old end and its new one."""
        self.fills = fills
        for task, old in list(self.saved.items()):
            if self.node[task].lifted or (self.node[task].before, self.node[task].lets) != (old.before, old.lets):
                self.disturb(task)
        for task in self.disturbed():
            it, old_end = self.node[task], self.node[task].state.end
            if it.lifted:
                if it.machine >= 0:
                    self.link(task, self.last_before(it.machine, it.key, task))
                    self.disturb(it.behind)
                it.lifted, self.lifted = False, self.lifted - 1
            self.place(task)
            if it.state.end > self.deadline[task]:
                raise Overrun
            if it.state.end != old_end:
                yield task, old_end, it.state.end

    def place(self, task: int) -> None:
        it, ready = self.node[task], self.ready(task)
        old = it.state
        self.placed += 1
        if it.machine < 0:
            it.state = old._replace(end=ready + it.time)
        elif not (self.node[it.before].state.end > ready and self.fills and self.fill_gap(task, ready)):
            it.state = self.timeline.after(it.machine, self.node[it.before].state, it.choice, ready, it.time, it.lets)
            if (it.state.end, it.state.downtime) != (old.end, old.downtime):
                self.disturb(it.behind)
        if it.state.end != old.end:
            for successor in self.successors[task]:
                self.disturb(successor)

    def fill_gap(self, task: int, ready: int) -> bool:
        it, timeline = self.node[task], self.timeline
        node, found, soonest = it.before, None, timeline.worked_by(it.machine, ready) + it.time
        for _ in range(GAPS_TRIED):
            other = self.node[node]
            begins = other.state.worked - other.time
            if node >= self.tasks or begins < soonest:
                break
            if begins - self.node[other.before].state.worked >= it.time:
                found = node
            node = other.before
        if found is None or task >= self.movable:
            return False
        other = self.node[found]
        state = timeline.after(it.machine, self.node[other.before].state, it.choice, ready, it.time, it.lets)
        behind = timeline.after(it.machine, state, other.choice, self.ready(found), other.time, other.lets)
        if (behind.end, behind.downtime) != (other.state.end, other.state.downtime):
            return False
        self.unlink(task)
        self.disturb(it.behind)
        self.link(task, other.before)
        it.state = state
        return True

    def keep(self) -> None:
        for node in self.saved:
            if node < self.movable:
                self.node[node].key = 2 * self.node[node].state.end - self.node[node].time
        self.saved, self.queued = {}, set()

    def undo(self) -> None:
        for node, old in self.saved.items():
            self.node[node] = old
        self.saved, self.queued, self.queue, self.lifted = {}, set(), [], 0
