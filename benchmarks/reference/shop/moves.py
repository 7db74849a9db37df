"""Random changes to a draft, aimed at the tasks that hold a job up."""

from benchmarks.reference.shop.draft import Draft
from benchmarks.reference.splitmix import SplitMix

CHANGE_MACHINE, EXCHANGE, GIVE_WAY, JOIN_FAMILY, RUSH, REACH_FURTHER = 0.3, 0.3, 0.1, 0.15, 0.2, 0.4


class Moves:
    def __init__(self, draft: Draft, seed: int) -> None:
        self.draft, self.node, self.tasks, self.timeline = draft, draft.node, draft.tasks, draft.timeline
        self.random = SplitMix(seed)
        self.path: list[int] = []

    def trace(self, last: int) -> None:
        task, path = last, []
        while task < self.tasks:
            it, waited = self.node[task], self.waited(task)
            if waited or len(self.draft.choices[task]) > 1:
                path.append(task)
            cause = it.before if waited else self.draft.nowhere
            if not waited or (self.node[it.before].state.end < it.ready and self.random.below(2)):
                for prior in self.draft.priors[task]:
                    if self.node[prior].state.end == it.ready:
                        cause = prior
            task = cause
        self.path = path or [last]

    def try_one(self) -> bool:
        task = self.path[self.random.below(len(self.path))]
        it, draw = self.node[task], self.random.fraction()
        if len(self.draft.choices[task]) > 1 and (draw < CHANGE_MACHINE or not self.waited(task)):
            return self.change_machine(task)
        if it.machine < 0:
            return False
        draw = self.random.fraction()
        if draw < GIVE_WAY and self.give_way(task):
            return True
        if draw < GIVE_WAY + JOIN_FAMILY and self.timeline.fresh[it.machine].row:
            return self.join_family(task)
        if draw > 1 - RUSH:
            return self.rush(task)
        if it.before < self.tasks and self.random.below(2):
            return self.defer(it.before)
        return self.sooner(task)

    def waited(self, task: int) -> bool:
        it = self.node[task]
        return it.machine >= 0 and (
            self.node[it.before].state.end > it.ready
            or it.state.worked - it.time > self.timeline.worked_by(it.machine, it.ready)
        )

    def reach(self) -> int:
        most = 1
        while most < 64 and self.random.fraction() < REACH_FURTHER:
            most *= 2
        return most - self.random.below((most + 1) // 2)

    def sooner(self, task: int) -> bool:
        it = self.node[task]
        after = it.before
        if after >= self.tasks:
            return False
        for _ in range(self.reach()):
            after = self.node[after].before
            if after >= self.tasks or self.node[after].state.end <= it.ready:
                break
        return self.draft.move(task, it.choice, after)

    def defer(self, task: int) -> bool:
        after = task
        for _ in range(self.reach()):
            if self.node[after].behind < self.tasks:
                after = self.node[after].behind
        return after != task and self.draft.move(task, self.node[task].choice, after)

    def join_family(self, task: int) -> bool:
        it, back, other = self.node[task], self.random.below(2), task
        for passed in range(32):
            other = self.node[other].before if back else self.node[other].behind
            if other >= self.tasks:
                break
            if passed and self.node[other].state.row == it.state.row:
                return self.draft.move(task, it.choice, other if back else self.node[other].before)
        return False

    def change_machine(self, task: int) -> bool:
        it, choices = self.node[task], self.draft.choices[task]
        left, gap = it.machine, it.before
        choice = choices[self.random.below(len(choices) - 1)]
        choice += choice >= it.choice
        machine = self.draft.choice_machine[choice]
        if machine < 0:
            return self.draft.move(task, choice, self.draft.nowhere)
        moment = it.ready + int(self.random.fraction() * (it.state.end - it.ready))
        if not self.draft.move(task, choice, self.last_by(machine, task, moment)):
            return False
        if left >= 0 and it.behind < self.tasks and self.random.fraction() < EXCHANGE:
            for choice in self.draft.choices[it.behind]:
                if self.draft.choice_machine[choice] == left:
                    return self.draft.move(it.behind, choice, gap)
        return True

    def last_by(self, machine: int, near: int, moment: int) -> int:
        earlier = (self.draft.order[place] for place in reversed(range(self.node[near].place)))
        node = next((task for task in earlier if self.node[task].machine == machine), self.tasks + machine)
        while node < self.tasks and self.node[node].state.end > moment:
            node = self.node[node].before
        while (behind := self.node[node].behind) < self.tasks and self.node[behind].state.end <= moment:
            node = behind
        return node

    def rush(self, task: int) -> bool:
        ready, moved = self.node[task].ready, False
        for _ in range(1 + self.reach()):
            it = self.node[task]
            after = it.before
            while after < self.tasks and self.node[after].state.end - self.node[after].time >= ready:
                after = self.node[after].before
            if after != it.before:
                moved = True
                if not self.draft.move(task, it.choice, after):
                    return False
            if it.machine >= 0:
                worked = self.timeline.worked_by(it.machine, max(ready, self.node[after].state.end))
                ready = self.timeline.done_at(it.machine, worked + it.time)
            else:
                ready += it.time
            if not self.draft.followers[task]:
                break
            task = self.draft.followers[task][0]
        return moved

    def give_way(self, task: int) -> bool:
        for _ in range(self.reach() - 1):
            if self.node[task].before < self.tasks:
                task = self.node[task].before
        it = self.node[task]
        down = it.state.downtime
        if it.lets > 0:
            self.draft.edit(task).lets = 0
        elif down < self.timeline.downtime_end[it.machine] and self.timeline.downtime[down][0] < it.state.end:
            self.draft.edit(task).lets = down - self.node[it.before].state.downtime + 1
        else:
            return False
        self.draft.stale.add(task)
        return True
