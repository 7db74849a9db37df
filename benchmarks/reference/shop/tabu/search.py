"""Tabu search on the critical path."""

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from benchmarks.reference.shop.tabu.graph import Graph
from benchmarks.reference.shop.timing.timeline import Timeline
from benchmarks.reference.splitmix import SplitMix
from fastplan._core.frozen import Indexes
from fastplan.shop._search.tabu.chains import Chains


class Move(NamedTuple):
    task: int
    mode: int
    after: int


class Run(NamedTuple):
    """The longest paths through consecutive tasks of a machine, by how they enter and leave."""

    machine_to_machine: int
    machine_to_job: int
    job_to_machine: int
    job_to_job: int


def join(a: Run, b: Run) -> Run:
    return Run(
        a.machine_to_machine + b.machine_to_machine,
        max(a.machine_to_job, a.machine_to_machine + b.machine_to_job),
        max(b.job_to_machine, a.job_to_machine + b.machine_to_machine),
        max(a.job_to_job, b.job_to_job, a.job_to_machine + b.machine_to_job),
    )


def longest(head: int, run: Run, tail: int) -> int:
    return max(head + max(run.machine_to_machine + tail, run.machine_to_job), run.job_to_machine + tail, run.job_to_job)


class TabuSearch:
    def __init__(
        self, chains: Chains, order: Indexes, mode: Indexes, seed: int, timeline: Timeline | None = None
    ) -> None:
        self.graph, self.random, self.charges_added_work = (
            Graph(chains, order, mode, timeline),
            SplitMix(seed),
            seed & 1,
        )
        self.modes = [range(low, high) for low, high in pairwise(chains.mode_first.tolist())]
        self.flexible = len(chains.mode_time) > len(order)
        self.arc_tabu_entry = [0] * 2 ** min(max(len(order).bit_length() + 4, 13), 20)
        self.mode_tabu_entry = [0] * len(chains.mode_time)
        self.moves = 0
        self.keep()

    def run(self, moves: int, bound: int) -> None:
        for _ in range(moves):
            if self.best > bound:
                self.step()

    def result(self) -> tuple[list[int], list[int]]:
        return self.kept

    def keep(self) -> None:
        self.best, self.kept = self.graph.makespan, (self.graph.order.copy(), self.graph.mode.copy())

    def step(self) -> None:
        path = self.critical_path()
        self.moves += 1
        self.chosen_estimate, self.ties, self.tabu = math.inf, 0, 0
        block = []
        for task, successor in pairwise([*path, None]):
            block.append(task)
            if self.graph.machine_next[task] != successor:
                if len(block) > 1:
                    self.try_block(block)
                block = []
        if self.flexible:
            cursor = [self.graph.machine_node(machine) for machine in range(self.graph.machines)]
            for task in path:
                for mode in self.modes[task]:
                    if mode != self.graph.mode[task]:
                        self.try_insertion(task, mode, cursor)
        if self.ties or self.tabu:
            self.make(self.chosen if self.ties else self.fallback)
            if self.graph.makespan < self.best:
                self.keep()
                self.graph.aim_at_makespan()

    def critical_path(self) -> list[int]:
        graph, coins, ends, path = self.graph, self.random.bits(), 0, []
        for last, length in graph.last_tasks():
            if length == graph.makespan:
                ends += 1
                if ends == 1 or self.random.below(ends) == 0:
                    task = last
        while task < graph.tasks:
            path.append(task)
            by_job, by_machine = graph.job_prev[task], graph.machine_prev[task]
            coin = coins >> (len(path) % 64) & 1
            task = by_job if graph.end_on(graph.machine(task), by_job) + coin > graph.end[by_machine] else by_machine
        return path[::-1]

    def alone(self, task: int) -> Run:
        graph, machine, time = self.graph, self.graph.machine(task), self.graph.time[task]
        head, tail = graph.end_on(machine, graph.job_prev[task]), graph.tail_on(machine, graph.job_next[task])
        return Run(time, time + tail, head + time, head + time + tail)

    def try_block(self, block: list[int]) -> None:
        graph, last = self.graph, len(block) - 1
        before, behind = graph.machine_prev[block[0]], graph.machine_next[block[-1]]
        head, tail = graph.end[before], graph.tail[behind]
        new_front = head + graph.time[block[0]] < graph.end[block[0]] or before < graph.tasks
        new_back = tail + graph.time[block[-1]] < graph.tail[block[-1]] or behind < graph.tasks
        runs = [self.alone(task) for task in block]
        if new_front or new_back:
            run = runs[1]
            for other in runs[2:]:
                run = join(run, other)
            self.offer_later(block, 0, last, longest(head, join(run, runs[0]), tail))
            if last == 1:
                return
        if new_front:
            run = runs[1]
            for i in range(1, last):
                self.offer_later(block, 0, i, longest(head, join(run, runs[0]), graph.tail[block[i + 1]]))
                run = join(run, runs[i + 1])
            run = runs[0]
            for i in range(2, last + 1):
                run = join(run, runs[i - 1])
                rest = graph.tail[graph.machine_next[block[i]]]
                self.offer_sooner(block, 0, i, longest(head, join(runs[i], run), rest))
        if new_back:
            run = runs[last]
            for i in range(last - 1, 0, -1):
                self.offer_later(block, i, last, longest(graph.end[block[i - 1]], join(run, runs[i]), tail))
                run = join(runs[i], run)
            run = runs[last - 1]
            for i in range(last - 2, 0 if new_front else -1, -1):
                run = join(runs[i], run)
                ready = graph.end[graph.machine_prev[block[i]]]
                self.offer_sooner(block, i, last, longest(ready, join(runs[last], run), tail))

    def offer_later(self, block: list[int], first: int, last: int, estimate: int) -> None:
        graph, task = self.graph, block[first]
        if estimate <= self.chosen_estimate and not graph.may_reach(graph.job_next[task], block[last]):
            tabu = estimate >= self.best and self.any_tabu((other, task) for other in block[first + 1 : last + 1])
            self.offer(Move(task, graph.mode[task], block[last]), estimate, tabu)

    def offer_sooner(self, block: list[int], first: int, last: int, estimate: int) -> None:
        graph, task = self.graph, block[last]
        if estimate <= self.chosen_estimate and not graph.may_reach(block[first], graph.job_prev[task]):
            tabu = estimate >= self.best and self.any_tabu((task, other) for other in block[first:last])
            self.offer(Move(task, graph.mode[task], graph.machine_prev[block[first]]), estimate, tabu)

    def try_insertion(self, task: int, mode: int, cursor: list[int]) -> None:
        graph = self.graph
        machine, time = graph.mode_machine[mode], graph.mode_time[mode]
        head, tail = graph.end_on(machine, graph.job_prev[task]), graph.tail_on(machine, graph.job_next[task])
        added = time - graph.time[task] if self.charges_added_work else 0
        if head + time + tail + added > self.chosen_estimate:
            return
        after = cursor[machine]
        while after < graph.tasks and graph.end[after] > head:
            after = graph.machine_prev[after]
        while (before := graph.machine_next[after]) < graph.tasks and graph.end[before] <= head:
            after = before
        cursor[machine], least = after, math.inf
        while True:
            estimate = max(head, graph.end[after]) + time + max(tail, graph.tail[before])
            if estimate < least:
                least, best = estimate, after
            if before >= graph.tasks or graph.tail[before] <= tail:
                break
            after, before = before, graph.machine_next[before]
        least = max(least, graph.end[graph.machine_prev[task]] + graph.tail[graph.machine_next[task]])
        if least + added <= self.chosen_estimate:
            tabu = self.mode_tabu_entry[mode] > self.moves and least >= self.best
            self.offer(Move(task, mode, best), least + added, tabu)

    def offer(self, move: Move, estimate: float, tabu: bool) -> None:
        if tabu:
            if self.ties == 0:
                self.tabu += 1
                if self.random.below(self.tabu) == 0:
                    self.fallback = move
        elif estimate < self.chosen_estimate:
            self.chosen, self.chosen_estimate, self.ties = move, estimate, 1
        else:
            self.ties += 1
            if self.random.below(self.ties) == 0:
                self.chosen = move

    def make(self, move: Move) -> None:
        graph, task, passed = self.graph, move.task, move.task
        lapse = self.moves + 4 + self.random.below(10)
        if self.random.below(16) == 0:
            lapse += self.random.below(80)
        if move.mode != graph.mode[task]:
            self.mode_tabu_entry[graph.mode[task]] = lapse
        elif move.after < graph.tasks and graph.place[move.after] > graph.place[task]:
            while passed != move.after:
                passed = graph.machine_next[passed]
                self.arc_tabu_entry[self.arc(task, passed)] = lapse
        else:
            while graph.machine_prev[passed] != move.after:
                passed = graph.machine_prev[passed]
                self.arc_tabu_entry[self.arc(passed, task)] = lapse
        graph.move(*move)

    def any_tabu(self, arcs: Iterable[tuple[int, int]]) -> bool:
        return any(self.arc_tabu_entry[self.arc(*arc)] > self.moves for arc in arcs)

    def arc(self, predecessor: int, successor: int) -> int:
        return (((predecessor * 0x9E3779B1 & 0xFFFFFFFF) >> 12) + successor) % len(self.arc_tabu_entry)
