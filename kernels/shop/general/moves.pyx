"""Random changes to a working solution, aimed at the tasks that hold a job up."""

import numpy as np

cimport cython
from libc.stdint cimport uint64_t

from fastplan._kernels.common cimport index_t, tick_t
from fastplan._kernels.shop.general.working cimport Links, Node, WorkingSolution
from fastplan._kernels.splitmix cimport random_below, random_fraction

# The chance of each move, where it applies.
cdef double SHIFT = 0.3, RUSH = 0.15, CHANGE_MACHINE = 0.4, EXCHANGE = 0.3, GIVE_WAY = 0.1, JOIN_FAMILY = 0.25
cdef double RUSH_PART = 0.3, REACH_FURTHER = 0.4


@cython.final
cdef class Moves:
    """Each move lifts tasks and leaves the keys rising along every job, or else gives False and changes nothing."""

    def __init__(self, WorkingSolution solution, double typical, uint64_t seed):
        self.solution, self.random = solution, seed
        self.typical = min(typical, 2.0**55)  # so that no key overflows
        self.path = np.empty(solution.tasks, np.int32)

    cdef void trace(self, index_t task) noexcept nogil:
        """Follows the causes of a task's end back to the start, and lists the tasks on the way that could move."""
        cdef index_t link, cause
        cdef tick_t ready
        cdef Node* it
        cdef Links* links
        cdef bint waited
        self.path[0], self.length = random_below(&self.random, self.solution.movable), 0
        while task < self.solution.tasks:
            it, ready = &self.solution.node[task], self.solution.ready(task)
            waited = self.waited(task, ready)
            if task < self.solution.movable and (waited or self.has_choice(task)):
                self.path[self.length] = task
                self.length += 1
            cause = it.machine_prev if waited else self.solution.nowhere
            # After a changeover or a downtime, either the machine or the job may be to blame.
            if not waited or (self.solution.node[it.machine_prev].state.end < ready and random_below(&self.random, 2)):
                links = &self.solution.links[task]
                for link in range(links.predecessor_first, links.predecessor_end):
                    if self.solution.ready_by(link) == ready:
                        cause = self.solution.predecessors[link]
            task = cause
        self.length = max(self.length, 1)

    cdef bint try_one(self) noexcept nogil:
        cdef index_t task = self.path[random_below(&self.random, self.length)]
        cdef double draw = random_fraction(&self.random)
        if draw < SHIFT:
            return self.shift(task if draw < SHIFT / 2 else random_below(&self.random, self.solution.movable))
        if draw < SHIFT + RUSH:
            return self.rush(task)
        cdef Node* it = &self.solution.node[task]
        draw = random_fraction(&self.random)
        if self.has_choice(task) and (draw < CHANGE_MACHINE or not self.waited(task, self.solution.ready(task))):
            return self.change_machine(task)
        if it.machine < 0:
            return False
        draw = random_fraction(&self.random)
        if draw < GIVE_WAY and self.give_way(task):
            return True
        if draw < JOIN_FAMILY and it.state.row:
            return self.join_family(task)
        if it.machine_prev < self.solution.tasks and random_below(&self.random, 2):
            return self.defer(it.machine_prev)
        return self.sooner(task)

    cdef inline bint waited(self, index_t task, tick_t ready) noexcept nogil:
        """Whether its machine kept it waiting, other than by being closed."""
        cdef Node* it = &self.solution.node[task]
        return it.machine >= 0 and (
            self.solution.node[it.machine_prev].state.end > ready
            or it.state.worked - it.time > self.solution.timeline.worked_by(it.machine, ready)
        )

    cdef inline bint has_choice(self, index_t task) noexcept nogil:
        return self.solution.links[task].mode_end > self.solution.links[task].mode_first + 1

    cdef inline index_t reach(self) noexcept nogil:
        """How many tasks to pass: mostly one, now and then dozens."""
        cdef index_t most = 1
        while most < 64 and random_fraction(&self.random) < REACH_FURTHER:
            most *= 2
        return most - random_below(&self.random, (most + 1) >> 1)

    cdef bint sooner(self, index_t task) noexcept nogil:
        """Goes back on its machine, but not past what ends before it is ready."""
        cdef index_t passed = self.solution.node[task].machine_prev, before
        cdef tick_t ready = self.solution.ready(task)
        if passed >= self.solution.tasks:
            return False
        for _ in range(self.reach() - 1):
            before = self.solution.node[passed].machine_prev
            if before >= self.solution.tasks or self.solution.node[before].state.end <= ready:
                break
            passed = before
        self.solution.send(task, self.solution.node[task].mode, self.solution.node[passed].key - 1)
        return True

    cdef bint defer(self, index_t task) noexcept nogil:
        cdef index_t passed = task
        for _ in range(self.reach()):
            if self.solution.node[passed].machine_next < self.solution.movable:
                passed = self.solution.node[passed].machine_next
        self.solution.send(task, self.solution.node[task].mode, self.solution.node[passed].key + 1)
        return True

    cdef bint join_family(self, index_t task) noexcept nogil:
        """Goes behind the last task of its own family, or before the next."""
        cdef Node* it = &self.solution.node[task]
        cdef bint back = random_below(&self.random, 2)
        cdef index_t other = task, passed
        for passed in range(32):
            other = self.solution.node[other].machine_prev if back else self.solution.node[other].machine_next
            if other >= self.solution.movable:
                break
            if passed and self.solution.node[other].state.row == it.state.row:
                self.solution.send(task, it.mode, self.solution.node[other].key + (1 if back else -1))
                return True
        return False

    cdef bint change_machine(self, index_t task) noexcept nogil:
        """Goes to another machine, at some time between when it is ready and when it now ends."""
        cdef Node* it = &self.solution.node[task]
        cdef Links* links = &self.solution.links[task]
        cdef index_t mode = links.mode_first + random_below(&self.random, links.mode_end - links.mode_first - 1)
        cdef tick_t ready = self.solution.ready(task)
        mode += mode >= it.mode
        if not (random_fraction(&self.random) < EXCHANGE and self.exchange_machines(task, mode)):
            ready += <tick_t>(random_fraction(&self.random) * (it.state.end - ready))
            self.solution.send(task, mode, 2 * ready)
        return True

    cdef bint exchange_machines(self, index_t task, index_t mode) noexcept nogil:
        """With a task that runs on the mode's machine at about the same time."""
        cdef Node* it = &self.solution.node[task]
        cdef index_t machine = self.solution.mode_machine[mode], other, back
        if machine < 0:
            return False
        other = self.solution.last_before(machine, it.key, task)
        if random_below(&self.random, 2):
            other = self.solution.node[other].machine_next
        if other < self.solution.movable:
            for back in range(self.solution.links[other].mode_first, self.solution.links[other].mode_end):
                if self.solution.mode_machine[back] == it.machine:
                    self.solution.lift(other, back, self.solution.node[other].key)
                    self.solution.lift(task, mode, it.key)
                    return True
        return False

    cdef bint shift(self, index_t task) noexcept nogil:
        """Moves a whole job, or all of it before or after the task, by the time of 1 to 20 tasks."""
        cdef double length = 1 + 1.75 * random_fraction(&self.random)
        cdef tick_t distance = <tick_t>(2 * self.typical * length * length * length)
        cdef bint forwards = random_below(&self.random, 2)
        cdef index_t part = random_below(&self.random, 3), stop = task if part == 0 else -1, ahead
        cdef Node* it
        # The end of the job that leads the way goes first, so that none of its tasks drags another.
        while part != 1:
            ahead = self.solution.links[task].successor if forwards else self.solution.links[task].predecessor
            if ahead == self.solution.nowhere:
                break
            task = ahead
        while task != self.solution.nowhere:
            it = &self.solution.node[task]
            self.solution.send(task, it.mode, it.key + (distance if forwards else -distance))
            if task == stop:
                break
            task = self.solution.links[task].predecessor if forwards else self.solution.links[task].successor
        return True

    cdef bint rush(self, index_t task) noexcept nogil:
        """The task and those that follow it in its job jump the best queues, so that no time gained is lost again."""
        cdef tick_t ready = self.solution.ready(task), end, soonest
        cdef tick_t allowance = <tick_t>(2 * self.typical * random_fraction(&self.random))
        cdef index_t mode, chosen = 0, machine, after
        cdef bint moved = False
        cdef Node* it
        for _ in range(1 + self.reach() if random_fraction(&self.random) < RUSH_PART else 64):
            it = &self.solution.node[task]
            soonest = it.state.end
            for mode in range(self.solution.links[task].mode_first, self.solution.links[task].mode_end):
                machine, end = self.solution.mode_machine[mode], ready + self.solution.mode_time[mode]
                if machine >= 0:
                    after = self.solution.last_before(machine, 2 * ready + allowance, task)
                    end = self.solution.timeline.after(
                        machine, self.solution.node[it.machine_prev if after == task else after].state, mode, ready,
                        self.solution.mode_time[mode], it.downtimes_before,
                    ).end
                if end < soonest:
                    soonest, chosen = end, mode
            if soonest < it.state.end:
                self.solution.send(task, chosen, 2 * ready + allowance)
                moved = True
            elif moved:
                break
            ready, task = soonest, self.solution.links[task].successor
            if task == self.solution.nowhere:
                break
        return moved

    cdef bint give_way(self, index_t task) noexcept nogil:
        """The task, or one shortly before it, changes its mind about a downtime that has leeway."""
        cdef index_t passed, down
        cdef Node* it
        for _ in range(self.reach() - 1):
            if self.solution.node[task].machine_prev < self.solution.tasks:
                task = self.solution.node[task].machine_prev
        it = &self.solution.node[task]
        down, passed = it.state.downtime, it.state.downtime - self.solution.node[it.machine_prev].state.downtime
        if it.downtimes_before > 0:
            self.solution.edit(task).downtimes_before = 0
        elif (
            down < self.solution.timeline.machine[it.machine].downtime_end
            and self.solution.timeline.downtime[down].earliest < it.state.end
        ):
            self.solution.edit(task).downtimes_before = passed + 1
        else:
            return False
        return True
