"""Event-driven priority scheduling."""

from heapq import heappop, heappush
from itertools import pairwise

from benchmarks.reference.shop.timeline import Timeline
from fastplan._core.frozen import Floats, Ticks
from fastplan.shop._model import Tasks

ARRIVAL, TURN = 0, 1


class Dispatcher:
    def __init__(
        self, tasks: Tasks, priority: Floats | None = None, urgent_at: Ticks | None = None, patience: float = 0
    ) -> None:
        followers = tasks.next_task.tolist()
        self.followers = [followers[low:high] for low, high in pairwise(tasks.next_first.tolist())]
        self.choices = [range(low, high) for low, high in pairwise(tasks.choice_first.tolist())]
        self.machine, self.time = tasks.choice_machine.tolist(), tasks.choice_time.tolist()
        self.priority = None if priority is None else priority.tolist()
        self.urgent_at, self.patience = [] if urgent_at is None else urgent_at.tolist(), patience

        self.timeline = Timeline(tasks)
        self.ready, self.state = tasks.release.tolist(), self.timeline.fresh.copy()
        self.waits_for = [0] * len(self.ready)
        for follower in followers:
            self.waits_for[follower] += 1
        self.events: list[tuple[int, int, int]] = []
        self.urgent: list[list[tuple[float, int]]] = [[] for _ in self.state]
        self.early: list[list[tuple[float, int]]] = [[] for _ in self.state]
        self.has_turn = [False] * len(self.state)
        self.promised = [0] * len(self.state)
        self.order: list[int] = []
        self.choice, self.start, self.end = ([-1] * len(self.ready) for _ in range(3))
        for task, waits_for in enumerate(self.waits_for):
            if waits_for == 0:
                heappush(self.events, (self.ready[task], ARRIVAL, task))

    def run(self, events: int) -> bool:
        while events > 0 and self.events:
            events -= 1
            now, kind, subject = heappop(self.events)
            if kind == ARRIVAL:
                self.arrive(subject, now)
            else:
                self.take_turn(subject, now)
        return not self.events

    def result(self) -> tuple[list[int], ...]:
        return self.order, self.choice, self.start, self.end

    def arrive(self, task: int, now: int) -> None:
        choices = self.choices[task]
        if self.machine[choices[0]] < 0:
            choices = [self.choose(task, -1, now)]
        for choice in choices:
            machine = self.machine[choice]
            if machine < 0:
                self.place(task, now, now + self.time[choice])
                return
            if self.patience:
                heappush(self.early[machine], (self.early_priority(task, 0), task))
            else:
                heappush(self.urgent[machine], (now if self.priority is None else self.priority[task], task))
            self.give_turn(machine, now)

    def give_turn(self, machine: int, now: int) -> None:
        if not self.has_turn[machine]:
            self.has_turn[machine] = True
            heappush(self.events, (self.timeline.opening(machine, self.state[machine], now), TURN, machine))

    def take_turn(self, machine: int, now: int) -> None:
        self.has_turn[machine] = False
        while self.urgent[machine] or self.early[machine]:
            task = self.most_urgent(machine, now)
            if self.start[task] >= 0:
                continue
            choice = self.choose(task, machine, now) if self.choice[task] < 0 else self.choice[task]
            if self.machine[choice] == machine:
                self.promised[machine] -= self.time[choice]
                state = self.state[machine] = self.timeline.after(
                    machine, self.state[machine], choice, self.ready[task], self.time[choice], 0
                )
                self.place(task, self.timeline.begun_at(machine, state.worked - self.time[choice]), state.end)
                if self.urgent[machine] or self.early[machine]:
                    self.give_turn(machine, now)
                return

    def early_priority(self, task: int, now: int) -> float:
        return self.priority[task] + (self.urgent_at[task] - now) / self.patience

    def most_urgent(self, machine: int, now: int) -> int:
        urgent, early = self.urgent[machine], self.early[machine]
        while early and self.urgent_at[early[0][1]] <= now:
            _, task = heappop(early)
            heappush(urgent, (self.priority[task], task))
        if early and (not urgent or self.early_priority(early[0][1], now) < urgent[0][0]):
            return heappop(early)[1]
        return heappop(urgent)[1]

    def choose(self, task: int, offered: int, now: int) -> int:
        def end(choice: int) -> tuple[int, bool]:
            machine = self.machine[choice]
            if machine < 0:
                return now + self.time[choice], machine != offered
            work = self.time[choice] + (0 if machine == offered else self.promised[machine])
            state = self.timeline.after(machine, self.state[machine], choice, self.ready[task], work, 0)
            return state.end, machine != offered

        choices = self.choices[task]
        choice = self.choice[task] = choices[0] if len(choices) == 1 else min(choices, key=end)
        if self.machine[choice] >= 0:
            self.promised[self.machine[choice]] += self.time[choice]
        return choice

    def place(self, task: int, start: int, end: int) -> None:
        self.order.append(task)
        self.start[task], self.end[task] = start, end
        for follower in self.followers[task]:
            self.ready[follower] = max(self.ready[follower], end)
            self.waits_for[follower] -= 1
            if self.waits_for[follower] == 0:
                heappush(self.events, (self.ready[follower], ARRIVAL, follower))
