"""Random changes to a working solution, aimed at the tasks that hold a job up."""

from benchmarks.reference.shop.general.working import WorkingSolution
from benchmarks.reference.splitmix import SplitMix

SHIFT, RUSH, CHANGE_MACHINE, EXCHANGE, GIVE_WAY, JOIN_FAMILY = 0.3, 0.15, 0.4, 0.3, 0.1, 0.25
RUSH_PART, REACH_FURTHER = 0.3, 0.4


class Moves:
    def __init__(self, solution: WorkingSolution, typical: float, seed: int) -> None:
        self.solution, self.node, self.random = solution, solution.node, SplitMix(seed)
        self.typical, self.path = min(typical, 2.0**55), [0]

    def trace(self, task: int) -> None:
        solution, path = self.solution, []
        anywhere = self.random.below(solution.movable)
        while task < solution.tasks:
            it, ready = self.node[task], solution.ready(task)
            waited = self.waited(task, ready)
            if task < solution.movable and (waited or len(solution.modes[task]) > 1):
                path.append(task)
            cause = it.machine_prev if waited else solution.nowhere
            if not waited or (self.node[it.machine_prev].state.end < ready and self.random.below(2)):
                for other, moment in solution.ready_by(task):
                    if moment == ready:
                        cause = other
            task = cause
        self.path = path or [anywhere]

    def try_one(self) -> bool:
        solution, random = self.solution, self.random
        task, draw = self.path[random.below(len(self.path))], random.fraction()
        if draw < SHIFT:
            return self.shift(task if draw < SHIFT / 2 else random.below(solution.movable))
        if draw < SHIFT + RUSH:
            return self.rush(task)
        it, draw = self.node[task], random.fraction()
        if len(solution.modes[task]) > 1 and (draw < CHANGE_MACHINE or not self.waited(task, solution.ready(task))):
            return self.change_machine(task)
        if it.machine < 0:
            return False
        draw = random.fraction()
        if draw < GIVE_WAY and self.give_way(task):
            return True
        if draw < JOIN_FAMILY and it.state.row:
            return self.join_family(task)
        if it.machine_prev < solution.tasks and random.below(2):
            return self.defer(it.machine_prev)
        return self.sooner(task)

    def waited(self, task: int, ready: int) -> bool:
        it = self.node[task]
        return it.machine >= 0 and (
            self.node[it.machine_prev].state.end > ready
            or it.state.worked - it.time > self.solution.timeline.worked_by(it.machine, ready)
        )

    def reach(self) -> int:
        most = 1
        while most < 64 and self.random.fraction() < REACH_FURTHER:
            most *= 2
        return most - self.random.below((most + 1) // 2)

    def send(self, task: int, key: float) -> bool:
        self.solution.send(task, self.node[task].mode, key)
        return True

    def sooner(self, task: int) -> bool:
        passed, ready = self.node[task].machine_prev, self.solution.ready(task)
        if passed >= self.solution.tasks:
            return False
        for _ in range(self.reach() - 1):
            before = self.node[passed].machine_prev
            if before >= self.solution.tasks or self.node[before].state.end <= ready:
                break
            passed = before
        return self.send(task, self.node[passed].key - 1)

    def defer(self, task: int) -> bool:
        passed = task
        for _ in range(self.reach()):
            if self.node[passed].machine_next < self.solution.movable:
                passed = self.node[passed].machine_next
        return self.send(task, self.node[passed].key + 1)

    def join_family(self, task: int) -> bool:
        back, other = self.random.below(2), task
        for passed in range(32):
            other = self.node[other].machine_prev if back else self.node[other].machine_next
            if other >= self.solution.movable:
                break
            if passed and self.node[other].state.row == self.node[task].state.row:
                return self.send(task, self.node[other].key + (1 if back else -1))
        return False

    def change_machine(self, task: int) -> bool:
        it, ready = self.node[task], self.solution.ready(task)
        others = [mode for mode in self.solution.modes[task] if mode != it.mode]
        mode = others[self.random.below(len(others))]
        if not (self.random.fraction() < EXCHANGE and self.exchange_machines(task, mode)):
            self.solution.send(task, mode, 2 * (ready + int(self.random.fraction() * (it.state.end - ready))))
        return True

    def exchange_machines(self, task: int, mode: int) -> bool:
        solution, it = self.solution, self.node[task]
        if solution.mode_machine[mode] < 0:
            return False
        other = solution.last_before(solution.mode_machine[mode], it.key, task)
        if self.random.below(2):
            other = self.node[other].machine_next
        for back in solution.modes[other] if other < solution.movable else ():
            if solution.mode_machine[back] == it.machine:
                solution.lift(other, back, self.node[other].key)
                solution.lift(task, mode, it.key)
                return True
        return False

    def shift(self, task: int) -> bool:
        solution, length = self.solution, 1 + 1.75 * self.random.fraction()
        distance, forwards = int(2 * self.typical * length * length * length), self.random.below(2)
        ahead, behind = (solution.successors, solution.predecessors)[:: 1 if forwards else -1]
        part = self.random.below(3)
        stop = task if part == 0 else None
        while part != 1 and ahead[task]:
            task = ahead[task][0]
        while True:
            self.send(task, self.node[task].key + (distance if forwards else -distance))
            if task == stop or not behind[task]:
                return True
            task = behind[task][0]

    def rush(self, task: int) -> bool:
        solution, moved = self.solution, False
        ready, allowance = solution.ready(task), int(2 * self.typical * self.random.fraction())
        for _ in range(1 + self.reach() if self.random.fraction() < RUSH_PART else 64):
            it, key = self.node[task], 2 * ready + allowance
            soonest, mode = min((self.end_at(task, mode, ready, key), mode) for mode in solution.modes[task])
            if soonest < it.state.end:
                solution.send(task, mode, key)
                moved = True
            elif moved:
                break
            if not solution.successors[task]:
                break
            ready, task = min(soonest, it.state.end), solution.successors[task][0]
        return moved

    def end_at(self, task: int, mode: int, ready: int, key: int) -> int:
        solution, it = self.solution, self.node[task]
        machine, time = solution.mode_machine[mode], solution.mode_time[mode]
        if machine < 0:
            return ready + time
        after = solution.last_before(machine, key, task)
        state = self.node[it.machine_prev if after == task else after].state
        return solution.timeline.after(machine, state, mode, ready, time, it.downtimes_before).end

    def give_way(self, task: int) -> bool:
        timeline = self.solution.timeline
        for _ in range(self.reach() - 1):
            if self.node[task].machine_prev < self.solution.tasks:
                task = self.node[task].machine_prev
        it = self.node[task]
        down = it.state.downtime
        if it.downtimes_before > 0:
            self.solution.edit(task).downtimes_before = 0
        elif down < timeline.downtime_end[it.machine] and timeline.downtime[down][0] < it.state.end:
            self.solution.edit(task).downtimes_before = down - self.node[it.machine_prev].state.downtime + 1
        else:
            return False
        return True
