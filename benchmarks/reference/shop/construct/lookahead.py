"""Dispatching that weighs what each start would waste. Unlike the kernel, it looks at all of a long queue."""

import math
from heapq import heappop, heappush
from itertools import pairwise
from types import SimpleNamespace

from benchmarks.reference.shop.timing.timeline import Timeline
from fastplan._core.frozen import Indexes, Ticks
from fastplan.shop._compiled import Tasks
from fastplan.shop._search.general.rule import Rule

HALF_FED = 8


def softened(time: float) -> float:
    return 4 * time / (4 + time)


class LookaheadDispatcher:
    def __init__(self, tasks: Tasks, _: object, rule: Rule) -> None:
        self.first_link = tasks.next_first.tolist()
        self.successors = [tasks.next_task[low:high].tolist() for low, high in pairwise(tasks.next_first)]
        self.modes = [range(low, high) for low, high in pairwise(tasks.mode_first.tolist())]
        self.machine, self.time = tasks.mode_machine.tolist(), tasks.mode_time.tolist()
        self.priority, self.urgent_at = rule.priority.tolist(), rule.urgent_at.tolist()
        self.hopeless_at, self.price = rule.hopeless_at.tolist(), rule.price.tolist()
        self.weight = SimpleNamespace(**{name: float(value) for name, value in rule.weights.items()})
        self.per_tick, self.foresight = 1 / rule.typical, rule.foresight
        self.timeline, self.ready = Timeline(tasks), tasks.release.tolist()
        self.state, self.tasks = self.timeline.fresh.copy(), len(self.ready)
        self.waits_for = [0] * self.tasks
        for successor in tasks.next_task.tolist():
            self.waits_for[successor] += 1
        self.events: list[tuple[int, int]] = []
        self.turn = [math.inf] * len(self.state)
        self.queue: list[dict[int, int]] = [{} for _ in self.state]  # task: mode
        self.order: list[int] = []
        self.mode, self.start, self.end = ([-1] * self.tasks for _ in range(3))
        for task, waits_for in enumerate(self.waits_for):
            if waits_for == 0:
                self.announce(task, 0)

    def run(self, events: int) -> bool:
        while events > 0 and len(self.order) < self.tasks:
            events -= 1
            now, item = heappop(self.events)
            if item < self.tasks:
                self.arrive(item, now)
            elif self.turn[item - self.tasks] == now:
                self.take_turn(item - self.tasks, now)
        return len(self.order) == self.tasks

    def result(self) -> tuple[list[int], ...]:
        return self.order, self.mode, self.start, self.end

    def announce(self, task: int, now: int) -> None:
        heappush(self.events, (max(self.ready[task] - self.foresight, now), task))

    def arrive(self, task: int, now: int) -> None:
        first, ready = self.modes[task][0], self.ready[task]
        if self.machine[first] < 0 and self.soonest(task, first, ready + self.time[first], now)[1] == first:
            self.place(task, first, now)
            return
        if ready > self.hopeless_at[task]:
            self.priority[task] += self.weight.hopeless
        for mode in self.modes[task]:
            if self.machine[mode] >= 0:
                self.queue[self.machine[mode]][task] = mode
                self.give_turn(self.machine[mode], ready)

    def give_turn(self, machine: int, moment: int) -> None:
        if (moment := self.timeline.opening(machine, self.state[machine], moment)) < self.turn[machine]:
            self.turn[machine] = moment
            heappush(self.events, (moment, self.tasks + machine))

    def take_turn(self, machine: int, now: int) -> None:
        self.turn[machine], weight = math.inf, self.weight
        if not self.queue[machine]:
            return
        _, task, mode, soonest, detour = min(self.bid(*entry, machine, now) for entry in self.queue[machine].items())
        if self.ready[task] <= now:
            slack = max(self.urgent_at[task] - now, 0) * self.per_tick
            if detour > weight.handover + weight.dear_handover * self.price[machine] + weight.slack_handover * slack:
                mode = soonest
            for each in self.modes[task]:
                if self.machine[each] >= 0:
                    del self.queue[self.machine[each]][task]
            self.place(task, mode, now)
        self.give_turn(machine, max(now, self.ready[task]))

    def bid(self, task: int, mode: int, machine: int, now: int) -> tuple[float, int, int, int, float]:
        weight, per_tick, price, before = self.weight, self.per_tick, self.price[machine], self.state[machine]
        time, change = self.time[mode], self.timeline.changeover(before, mode)
        slack, worked = max(self.urgent_at[task] - now, 0), self.timeline.worked_by(machine, now)
        state = self.timeline.after(machine, before, mode, self.ready[task], time, 0)
        idle = max(state.worked - time - max(worked, before.worked + change), 0)
        end, soonest = self.soonest(task, mode, state.end, now)
        detour = (state.end - end) * per_tick
        priority = self.priority[task] + weight.slack * per_tick * slack + weight.hunger * (1 - self.hunger(task))
        priority += ((weight.changeover + weight.dear_changeover * price) * change + weight.length * time) * per_tick
        priority += (weight.idle + weight.dear_idle * price) * idle * per_tick
        priority += weight.closed * softened(max(state.end - now - (state.worked - worked), 0) * per_tick)
        priority += weight.detour * softened(detour) / (1 + weight.slack_detour * slack * per_tick)
        return priority, task, mode, soonest, detour

    def hunger(self, task: int) -> float:
        machine = self.machine[self.modes[self.successors[task][0]][0]] if self.successors[task] else -1
        if machine < 0:
            return 0.3
        return HALF_FED / (HALF_FED + len(self.queue[machine])) * (0.5 + 0.25 * min(self.price[machine], 2))

    def soonest(self, task: int, offered: int, end: int, now: int) -> tuple[int, int]:
        soonest, ready = (end, offered), self.ready[task]
        for mode in self.modes[task]:
            machine, end = self.machine[mode], ready + self.time[mode]
            if mode != offered and machine >= 0:
                end = self.timeline.after(machine, self.state[machine], mode, max(now, ready), self.time[mode], 0).end
            if mode != offered and end < soonest[0]:
                soonest = end, mode
        return soonest

    def place(self, task: int, mode: int, now: int) -> None:
        machine, time, ready = self.machine[mode], self.time[mode], self.ready[task]
        self.order.append(task)
        self.mode[task], self.start[task], self.end[task] = mode, ready, ready + time
        if machine >= 0:
            state = self.state[machine] = self.timeline.after(machine, self.state[machine], mode, ready, time, 0)
            self.start[task], self.end[task] = self.timeline.begun_at(machine, state.worked - time), state.end
            self.turn[machine] = math.inf
            self.give_turn(machine, now)
        for link, successor in enumerate(self.successors[task], self.first_link[task]):
            self.ready[successor] = max(self.ready[successor], self.timeline.ready_after(link, mode, self.end[task]))
            self.waits_for[successor] -= 1
            if self.waits_for[successor] == 0:
                self.announce(successor, now)


def latest_starts(tasks: Tasks, _: object, order: Indexes, due: Ticks, wait: Ticks, caution: float) -> list[int]:
    timeline, latest, waits = Timeline(tasks), due.tolist(), wait.tolist()
    successors, next_first = tasks.next_task.tolist(), tasks.next_first.tolist()
    first, machine, time = tasks.mode_first.tolist(), tasks.mode_machine.tolist(), tasks.mode_time.tolist()
    for task in order[::-1].tolist():
        starts = []
        for mode in range(first[task], first[task + 1]):
            end = latest[task]
            for link in range(next_first[task], next_first[task + 1]):
                end = min(end, latest[successors[link]] - waits[successors[link]] - timeline.ready_after(link, mode, 0))
            starts.append(timeline.latest_start(machine[mode], max(end, 0), time[mode]))
        latest[task] = max(starts) + int(caution * (sum(map(float, starts)) / len(starts) - max(starts)))
    return latest
