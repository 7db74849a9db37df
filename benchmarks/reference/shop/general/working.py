"""A schedule with exact times that takes a trial, and then keeps or undoes it."""

import math
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import pairwise

from benchmarks.reference.shop.timing.timeline import State, Timeline
from fastplan._core.frozen import Indexes
from fastplan.shop._search.general.window import Window

GAPS_TRIED = 4


@dataclass(slots=True)
class Node:
    state: State
    machine_prev: int
    machine_next: int
    machine: int = -1
    mode: int = 0
    time: int = 0
    downtimes_before: int = 0
    key: float = math.inf
    lifted: bool = False


class Overrun(Exception):
    """A task misses its deadline."""


class WorkingSolution:
    """Nodes are the tasks, then one that closes each machine's ring, then one for "nowhere"."""

    def __init__(self, window: Window, order: Indexes, mode: Indexes, downtimes_before: Indexes, fills: bool) -> None:
        shop = window.objective.compiled.tasks
        self.timeline, self.movable, self.tasks = Timeline(shop), window.movable, len(window.task)
        self.mode_machine, self.mode_time = shop.mode_machine.tolist(), shop.mode_time.tolist()
        self.modes = [range(shop.mode_first[task], shop.mode_first[task + 1]) for task in window.task]
        self.release, self.deadline = window.release.tolist(), window.deadline.tolist()
        self.successors = [window.next_task[low:high].tolist() for low, high in pairwise(window.next_first)]
        first, predecessors, arcs = window.predecessors()
        self.links_in = [window.next_link[arcs[low:high]].tolist() for low, high in pairwise(first)]
        self.links_out = [window.next_link[low:high].tolist() for low, high in pairwise(window.next_first)]
        self.predecessors = [predecessors[low:high].tolist() for low, high in pairwise(first)]
        self.nowhere, nothing = self.tasks + len(window.fresh), State(0, 0, 0, 0)
        states = [nothing] * self.tasks + [State(*state) for state in window.fresh.tolist()] + [nothing]
        self.node = [Node(state, number, number) for number, state in enumerate(states)]
        self.saved: dict[int, Node] = {}
        self.queue: list[tuple[float, int]] = []
        self.queued, self.fills, self.lifted, self.placed = set(range(self.tasks)), fills, 0, 0
        for task in order.tolist():
            it = self.edit(task)
            self.choose(it, int(mode[task]))
            it.downtimes_before = int(downtimes_before[task])
            if it.machine >= 0:
                self.link(task, self.node[self.tasks + it.machine].machine_prev)
            self.place(task)
            self.deadline[task] = max(self.deadline[task], it.state.end)
        self.keep()

    def edit(self, node: int) -> Node:
        if node not in self.saved:
            self.saved[node] = copy(self.node[node])
        return self.node[node]

    def choose(self, it: Node, mode: int) -> None:
        it.mode, it.machine, it.time = mode, self.mode_machine[mode], self.mode_time[mode]
        it.machine_prev = it.machine_next = self.nowhere

    def link(self, task: int, after: int) -> None:
        it = self.node[task]
        it.machine_prev, it.machine_next = after, self.node[after].machine_next
        self.edit(it.machine_next).machine_prev = self.edit(after).machine_next = task

    def unlink(self, task: int) -> None:
        it = self.node[task]
        self.edit(it.machine_prev).machine_next = it.machine_next
        self.edit(it.machine_next).machine_prev = it.machine_prev

    def ready(self, task: int) -> int:
        return max([self.release[task], *(ready for _, ready in self.ready_by(task))])

    def ready_by(self, task: int) -> Iterator[tuple[int, int]]:
        for other, link in zip(self.predecessors[task], self.links_in[task], strict=True):
            yield other, self.timeline.ready_after(link, self.node[other].mode, self.node[other].state.end)

    def last_before(self, machine: int, key: float, task: int) -> int:
        node = self.tasks + machine
        while (behind := self.node[node].machine_next) < self.tasks and (self.node[behind].key, behind) < (key, task):
            node = behind
        return node

    def lift(self, task: int, mode: int, key: float) -> None:
        it = self.edit(task)
        if not it.lifted and it.machine >= 0:
            self.unlink(task)
        self.lifted += not it.lifted
        self.choose(it, mode)
        it.lifted, it.key = True, key

    def send(self, task: int, mode: int, key: float) -> None:
        forwards, dragged = key > self.node[task].key, [task]
        self.lift(task, mode, key)
        while dragged:
            for other in (self.successors if forwards else self.predecessors)[dragged.pop()]:
                if self.node[other].key < key if forwards else self.node[other].key > key:
                    self.lift(other, self.node[other].mode, key)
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
            if self.node[task].lifted or (self.node[task].machine_prev, self.node[task].downtimes_before) != (
                old.machine_prev,
                old.downtimes_before,
            ):
                self.disturb(task)
            if self.node[task].mode != old.mode:
                for other, link in zip(self.successors[task], self.links_out[task], strict=True):
                    if len({self.timeline.ready_after(link, it.mode, 0) for it in (old, self.node[task])}) > 1:
                        self.disturb(other)
        for task in self.disturbed():
            it, old_end = self.node[task], self.node[task].state.end
            if it.lifted:
                if it.machine >= 0:
                    self.link(task, self.last_before(it.machine, it.key, task))
                    self.disturb(it.machine_next)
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
        elif not (self.node[it.machine_prev].state.end > ready and self.fills and self.fill_gap(task, ready)):
            it.state = self.timeline.after(
                it.machine, self.node[it.machine_prev].state, it.mode, ready, it.time, it.downtimes_before
            )
            if (it.state.end, it.state.downtime) != (old.end, old.downtime):
                self.disturb(it.machine_next)
        if it.state.end != old.end:
            for successor in self.successors[task]:
                self.disturb(successor)

    def fill_gap(self, task: int, ready: int) -> bool:
        it, timeline = self.node[task], self.timeline
        node, found, soonest = it.machine_prev, None, timeline.worked_by(it.machine, ready) + it.time
        for _ in range(GAPS_TRIED):
            other = self.node[node]
            begins = other.state.worked - other.time
            if node >= self.tasks or begins < soonest:
                break
            if begins - self.node[other.machine_prev].state.worked >= it.time:
                found = node
            node = other.machine_prev
        if found is None or task >= self.movable:
            return False
        other = self.node[found]
        state = timeline.after(
            it.machine, self.node[other.machine_prev].state, it.mode, ready, it.time, it.downtimes_before
        )
        behind = timeline.after(it.machine, state, other.mode, self.ready(found), other.time, other.downtimes_before)
        if (behind.end, behind.downtime) != (other.state.end, other.state.downtime):
            return False
        self.unlink(task)
        self.disturb(it.machine_next)
        self.link(task, other.machine_prev)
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
