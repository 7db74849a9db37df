"""A schedule with exact times, that takes a trial of a few moves and then keeps or undoes it."""

from dataclasses import dataclass, replace
from heapq import heappop, heappush
from itertools import pairwise

from benchmarks.reference.shop.timeline import State, Timeline
from fastplan._core.frozen import Indexes
from fastplan.shop._model import Tasks


@dataclass(slots=True)
class Node:
    before: int
    behind: int
    place: int
    state: State
    ready: int = 0
    time: int = 0
    machine: int = 0
    choice: int = 0
    lets: int = 0


def _runs(first: Indexes, values: Indexes) -> list[list[int]]:
    return [values[low:high].tolist() for low, high in pairwise(first)]


class Draft:
    """After the tasks come a node for each machine, which closes its ring, and one for tasks without a machine."""

    def __init__(self, tasks: Tasks, order: Indexes, choice: Indexes, lets: Indexes) -> None:
        self.timeline, self.order = Timeline(tasks), order.tolist()
        self.tasks, self.nowhere = len(order), len(order) + len(tasks.available)
        self.followers, self.priors = _runs(tasks.next_first, tasks.next_task), _runs(*tasks.priors())
        self.choices = [range(low, high) for low, high in pairwise(tasks.choice_first.tolist())]
        self.choice_machine, self.choice_time = tasks.choice_machine.tolist(), tasks.choice_time.tolist()
        self.release = tasks.release.tolist()
        states = [*[State(0, 0, 0, 0)] * self.tasks, *self.timeline.fresh, State(0, 0, 0, 0)]
        self.node = [Node(node, node, self.tasks, state) for node, state in enumerate(states)]
        self.saved: dict[int, Node] = {}
        self.stale = set(self.order)
        for place, task in enumerate(self.order):
            it = self.node[task]
            it.place, it.choice, it.lets = place, int(choice[task]), int(lets[task])
            it.machine, it.time = self.choice_machine[it.choice], self.choice_time[it.choice]
            self.link(task, self.nowhere if it.machine < 0 else self.node[self.tasks + it.machine].before)
        self.retime()
        self.keep()

    def edit(self, node: int) -> Node:
        if node not in self.saved:
            self.saved[node] = replace(self.node[node])
        return self.node[node]

    def link(self, task: int, after: int) -> None:
        it = self.edit(task)
        if after == self.nowhere:
            it.before = it.behind = after
        else:
            it.before, it.behind = after, self.node[after].behind
            self.edit(it.behind).before = self.edit(after).behind = task

    def move(self, task: int, choice: int, after: int) -> bool:
        it = self.edit(task)
        self.stale.add(it.behind)
        self.edit(it.before).behind, self.edit(it.behind).before = it.behind, it.before
        self.link(task, after)
        it.choice, it.machine, it.time = choice, self.choice_machine[choice], self.choice_time[choice]
        self.stale.update((task, it.behind))
        if after < self.tasks and self.node[after].place > it.place:
            return self.carry(task, after, 1)
        if it.behind < self.tasks and self.node[it.behind].place < it.place:
            return self.carry(task, it.behind, -1)
        return True

    def carry(self, task: int, past: int, step: int) -> bool:
        places = range(self.node[task].place, self.node[past].place + step, step)
        passed, carried = [], {task: None}
        for other in (self.order[place] for place in places[1:]):
            it = self.node[other]
            neighbour, links = (it.before, self.priors[other]) if step > 0 else (it.behind, self.followers[other])
            if neighbour in carried or any(link in carried for link in links):
                carried[other] = None
            else:
                passed.append(other)
        for place, other in zip(places, [*passed, *carried], strict=True):
            self.order[place], self.edit(other).place = other, place
        return past not in carried

    def retime(self) -> None:
        places = sorted(self.node[task].place for task in self.stale if task < self.tasks)
        while places:
            task = self.order[heappop(places)]
            it = self.edit(task)
            it.ready = max([self.release[task], *(self.node[prior].state.end for prior in self.priors[task])])
            if it.machine < 0:
                state = State(it.ready + it.time, 0, 0, 0)
            else:
                before = self.node[it.before].state
                state = self.timeline.after(it.machine, before, it.choice, it.ready, it.time, it.lets)
            if state.end != it.state.end or state.downtime != it.state.downtime:
                for other in [it.behind, *self.followers[task]] if state.end != it.state.end else [it.behind]:
                    if other < self.tasks and other not in self.stale:
                        self.stale.add(other)
                        heappush(places, self.node[other].place)
            it.state = state

    def keep(self) -> None:
        self.saved.clear()
        self.stale.clear()

    def undo(self) -> None:
        for node, saved in self.saved.items():
            self.node[node] = saved
            if node < self.tasks:
                self.order[saved.place] = node
        self.keep()
