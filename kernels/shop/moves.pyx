"""Random changes to a draft, aimed at the tasks that hold a job up. Each gives False if it came to nothing."""

import numpy as np

cimport cython
from libc.stdint cimport uint64_t

from fastplan._kernels.common cimport index_t, later, tick_t
from fastplan._kernels.shop.draft cimport Draft, Node
from fastplan._kernels.splitmix cimport random_below, random_fraction

# The chance of each move, where it applies.
cdef double CHANGE_MACHINE = 0.3, EXCHANGE = 0.3, GIVE_WAY = 0.1, JOIN_FAMILY = 0.15, RUSH = 0.2, REACH_FURTHER = 0.4


@cython.final
cdef class Moves:
    def __init__(self, Draft draft, uint64_t seed):
        self.draft, self.random = draft, seed
        self.path = np.empty(draft.tasks, np.int32)

    cdef void trace(self, index_t task) noexcept nogil:
        """Follows the causes of a task's end back to the start, and lists the tasks on the way that could move."""
        cdef index_t link, cause
        cdef Node* it
        cdef bint waited
        self.path[0], self.length = task, 0
        while task < self.draft.tasks:
            it, waited = &self.draft.node[task], self.waited(task)
            if waited or self.has_choice(task):
                self.path[self.length] = task
                self.length += 1
            cause = it.before if waited else self.draft.nowhere
            # After a changeover or a downtime, either the machine or the job may be to blame.
            if not waited or (self.draft.node[it.before].state.end < it.ready and random_below(&self.random, 2)):
                for link in range(self.draft.prior_first[task], self.draft.prior_first[task + 1]):
                    if self.draft.node[self.draft.prior_task[link]].state.end == it.ready:
                        cause = self.draft.prior_task[link]
            task = cause
        self.length = max(self.length, 1)

    cdef bint try_one(self) noexcept nogil:
        cdef index_t task = self.path[random_below(&self.random, self.length)], before = self.draft.node[task].before
        cdef double draw = random_fraction(&self.random)
        if self.has_choice(task) and (draw < CHANGE_MACHINE or not self.waited(task)):
            return self.change_machine(task)
        if self.draft.node[task].machine < 0:
            return False
        draw = random_fraction(&self.random)
        if draw < GIVE_WAY and self.give_way(task):
            return True
        if draw < GIVE_WAY + JOIN_FAMILY and self.draft.timeline.fresh[self.draft.node[task].machine].row:
            return self.join_family(task)
        if draw > 1 - RUSH:
            return self.rush(task)
        if before < self.draft.tasks and random_below(&self.random, 2):
            return self.defer(before)
        return self.sooner(task)

    cdef bint waited(self, index_t task) noexcept nogil:
        """Whether its machine kept it waiting, other than by being closed."""
        cdef Node* it = &self.draft.node[task]
        if it.machine < 0:
            return False
        return (
            self.draft.node[it.before].state.end > it.ready
            or it.state.worked - it.time > self.draft.timeline.worked_by(it.machine, it.ready)
        )

    cdef bint has_choice(self, index_t task) noexcept nogil:
        return self.draft.choice_first[task + 1] > self.draft.choice_first[task] + 1

    cdef index_t reach(self) noexcept nogil:
        """How many tasks to pass: mostly one, now and then dozens."""
        cdef index_t most = 1
        while most < 64 and random_fraction(&self.random) < REACH_FURTHER:
            most *= 2
        return most - random_below(&self.random, (most + 1) >> 1)

    cdef bint sooner(self, index_t task) noexcept nogil:
        """Goes back on its machine, but not past what ends before it is ready."""
        cdef Node* it = &self.draft.node[task]
        cdef index_t after = it.before
        if after >= self.draft.tasks:
            return False
        for _ in range(self.reach()):
            after = self.draft.node[after].before
            if after >= self.draft.tasks or self.draft.node[after].state.end <= it.ready:
                break
        return self.draft.move(task, it.choice, after)

    cdef bint defer(self, index_t task) noexcept nogil:
        cdef index_t after = task
        for _ in range(self.reach()):
            if self.draft.node[after].behind < self.draft.tasks:
                after = self.draft.node[after].behind
        return after != task and self.draft.move(task, self.draft.node[task].choice, after)

    cdef bint join_family(self, index_t task) noexcept nogil:
        """Goes behind the last task of its own family, or before the next."""
        cdef Node* it = &self.draft.node[task]
        cdef bint back = random_below(&self.random, 2)
        cdef index_t other = task, passed
        for passed in range(32):
            other = self.draft.node[other].before if back else self.draft.node[other].behind
            if other >= self.draft.tasks:
                break
            if passed and self.draft.node[other].state.row == it.state.row:
                return self.draft.move(task, it.choice, other if back else self.draft.node[other].before)
        return False

    cdef bint change_machine(self, index_t task) noexcept nogil:
        """Goes to another machine while it is ready, and may send a task of that machine back in exchange."""
        cdef Node* it = &self.draft.node[task]
        cdef index_t first = self.draft.choice_first[task], left = it.machine, gap = it.before, after, other
        cdef index_t choice = first + random_below(&self.random, self.draft.choice_first[task + 1] - first - 1)
        choice += choice >= it.choice
        if self.draft.choice_machine[choice] < 0:
            return self.draft.move(task, choice, self.draft.nowhere)
        after = self.last_by(
            self.draft.choice_machine[choice], task,
            it.ready + <tick_t>(random_fraction(&self.random) * (it.state.end - it.ready)),
        )
        if not self.draft.move(task, choice, after):
            return False
        other = it.behind
        if left >= 0 and other < self.draft.tasks and random_fraction(&self.random) < EXCHANGE:
            for choice in range(self.draft.choice_first[other], self.draft.choice_first[other + 1]):
                if self.draft.choice_machine[choice] == left:
                    return self.draft.move(other, choice, gap)
        return True

    cdef index_t last_by(self, index_t machine, index_t near, tick_t moment) noexcept nogil:
        """The machine's last node that ends by the moment. The search begins near a task."""
        cdef index_t node = self.draft.tasks + machine, place
        for place in range(self.draft.node[near].place - 1, -1, -1):
            if self.draft.node[self.draft.order[place]].machine == machine:
                node = self.draft.order[place]
                break
        while node < self.draft.tasks and self.draft.node[node].state.end > moment:
            node = self.draft.node[node].before
        while self.draft.node[node].behind < self.draft.tasks:
            if self.draft.node[self.draft.node[node].behind].state.end > moment:
                break
            node = self.draft.node[node].behind
        return node

    cdef bint rush(self, index_t task) noexcept nogil:
        """The task and some that follow it in its job each jump their queue, so that the time gained is not lost again."""
        cdef tick_t ready = self.draft.node[task].ready
        cdef index_t after, moved = 0
        cdef Node* it
        for _ in range(1 + self.reach()):
            it = &self.draft.node[task]
            after = it.before
            while after < self.draft.tasks and self.draft.node[after].state.end - self.draft.node[after].time >= ready:
                after = self.draft.node[after].before
            if after != it.before:
                moved += 1
                if not self.draft.move(task, it.choice, after):
                    return False
            if it.machine >= 0:
                ready = self.draft.timeline.worked_by(it.machine, later(ready, self.draft.node[after].state.end))
                ready = self.draft.timeline.done_at(it.machine, ready + it.time)
            else:
                ready += it.time
            if self.draft.next_first[task] == self.draft.next_first[task + 1]:
                break
            task = self.draft.next_task[self.draft.next_first[task]]
        return moved > 0

    cdef bint give_way(self, index_t task) noexcept nogil:
        """The task, or one shortly before it, changes its mind about a downtime that has leeway."""
        cdef index_t passed, down
        cdef Node* it
        for _ in range(self.reach() - 1):
            if self.draft.node[task].before < self.draft.tasks:
                task = self.draft.node[task].before
        it = &self.draft.node[task]
        down, passed = it.state.downtime, it.state.downtime - self.draft.node[it.before].state.downtime
        if it.lets > 0:
            self.draft.edit(task).lets = 0
        elif (
            down < self.draft.timeline.machine[it.machine].downtime_end
            and self.draft.timeline.downtime[down].earliest < it.state.end
        ):
            self.draft.edit(task).lets = passed + 1
        else:
            return False
        self.draft.disturb(task)
        return True
