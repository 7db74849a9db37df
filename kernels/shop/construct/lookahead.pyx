"""Dispatching that weighs what each start would waste: changeovers, idle time, closed time, and a better machine."""

import numpy as np

cimport cython
from libc.math cimport INFINITY

from fastplan._kernels.common cimport NEVER, earlier, index_t, later, tick_t
from fastplan._kernels.heaps cimport Entry, Heaps, key_of, value_of
from fastplan._kernels.shop.timing.timeline cimport State, Timeline


cdef enum:
    # Of one queue, in one turn. A machine looks further, as far as the shop's size allows, to save a changeover.
    CANDIDATES = 48
    MOST_CANDIDATES = 1000
    CANDIDATES_IN_ALL = 10_000_000

cdef double ROUNDING = 1e-9  # of a key that has aged
cdef double HALF_FED = 8  # the length of a queue that halves its machine's hunger


cdef struct Weights:
    # What each adds to a task's priority, of which the least goes first. Times count in typical tasks.
    double slack
    double changeover
    double dear_changeover  # times the machine's price
    double idle
    double dear_idle
    double length
    double closed  # time that it would sit through
    double detour  # by which it would end sooner on another machine
    double slack_detour  # how fast slack makes a detour harmless
    double hunger  # of its next step's machine: this one is taken off
    double hopeless  # once it can no longer be on time
    # The winner goes to another machine if the detour is over `handover`, plus the other two times price and slack.
    double handover
    double dear_handover
    double slack_handover


cdef struct Task:
    tick_t ready
    tick_t urgent_at
    double priority
    tick_t next_machine  # one that can do its next step, or -1
    index_t mode  # -1 until it is placed
    index_t waits_for
    index_t mode_first
    index_t mode_end


cdef Task _task
_TASK = np.asarray(<Task[:1]>&_task).dtype


cdef struct Bid:
    double priority
    index_t mode
    index_t task
    index_t soonest  # the mode on which it would end first
    double detour
    bint has_changeover


cdef struct Ending:
    tick_t end
    index_t mode


cdef inline tick_t item(index_t task, index_t mode) noexcept nogil:
    return <tick_t>mode << 32 | task


cdef inline double softened(double time) noexcept nogil:
    """A weekend is worse than a night, but not in proportion."""
    return 4 * time / (4 + time)


@cython.final
cdef class LookaheadDispatcher:
    """A machine that falls free takes the best task that waits for it or soon will, or idles until that one comes.

    A task is in the queues of all its machines, which drop it lazily once it is placed. Queue `machine` holds the
    tasks whose slack has run out, and queue `machines + machine` the others. What a start wastes only adds to a
    priority, so a queue's order tells where the search for the best can end.
    """

    cdef Task[::1] task
    cdef const index_t[::1] next_first, next_task, mode_machine
    cdef const tick_t[::1] mode_time, hopeless_at
    cdef const double[::1] price
    cdef Weights weight
    cdef double per_tick  # typical tasks
    cdef tick_t foresight  # a task joins its queues this long before it is ready
    cdef index_t tasks, machines

    cdef Heaps events  # a task's arrival (item < tasks), or a machine's turn (tasks + machine)
    cdef tick_t[::1] turn  # by machine: its next. Events for other moments are void.
    cdef Heaps queues  # an item is a task, and in its upper half the mode
    cdef index_t[::1] waiting  # by machine
    cdef index_t[::1] places  # in a queue, that are still to be looked at
    cdef index_t most_candidates
    cdef Py_ssize_t steps_left
    cdef Timeline timeline
    cdef State[::1] state

    cdef index_t[::1] order
    cdef tick_t[::1] start, end
    cdef index_t placed

    def __init__(self, tasks, Timeline timeline, rule):
        self.next_first, self.next_task = tasks.next_first, tasks.next_task
        self.mode_machine, self.mode_time = tasks.mode_machine, tasks.mode_time
        self.tasks, self.machines = len(tasks.release), len(tasks.available)
        self.weight, self.per_tick, self.foresight = rule.weights, 1 / rule.typical, rule.foresight
        self.price, self.hopeless_at = rule.price, rule.hopeless_at
        self.timeline, self.state = timeline, timeline.states()
        self.queues = Heaps(np.tile(np.bincount(tasks.mode_machine + 1, minlength=self.machines + 1)[1:], 2))
        self.events = Heaps([2 * self.tasks + len(self.mode_time) + self.machines])
        self.turn, self.waiting = np.full(self.machines, NEVER, np.int64), np.zeros(self.machines, np.int32)
        self.order, (self.start, self.end) = np.empty(self.tasks, np.int32), np.empty((2, self.tasks), np.int64)
        self.most_candidates = min(max(CANDIDATES_IN_ALL // self.tasks, CANDIDATES), MOST_CANDIDATES)
        self.places = np.zeros(2 * self.most_candidates + 1, np.int32)
        self.task = np.empty(self.tasks, _TASK)
        self.load(tasks.release, tasks.mode_first, rule.priority, rule.urgent_at)

    cdef void load(
        self, const tick_t[::1] release, const index_t[::1] first, const double[::1] priority,
        const tick_t[::1] urgent_at,
    ):
        cdef index_t task, link
        with nogil:
            for task in range(self.tasks):
                link = self.next_first[task]
                self.task[task] = Task(
                    release[task], urgent_at[task], priority[task],
                    self.mode_machine[first[self.next_task[link]]] if link < self.next_first[task + 1] else -1,
                    -1, 0, first[task], first[task + 1],
                )
            for link in range(self.next_task.shape[0]):
                self.task[self.next_task[link]].waits_for += 1
            for task in range(self.tasks):
                if self.task[task].waits_for == 0:
                    self.announce(task, 0)

    def run(self, Py_ssize_t events):
        """Does about the work of this many events, and tells whether every task is placed."""
        cdef Entry event
        self.steps_left = events
        with nogil:
            while self.steps_left > 0 and self.placed < self.tasks:
                self.steps_left -= 1
                event = self.events.pop(0)
                if event.item < self.tasks:
                    self.arrive(event.item, event.key)
                elif self.turn[event.item - self.tasks] == event.key:
                    self.take_turn(event.item - self.tasks, event.key)
        return self.placed == self.tasks

    def result(self):
        """The order of placing, and each task's mode, start and end."""
        mode = np.asarray(self.task)["mode"].copy()
        return np.asarray(self.order), mode, np.asarray(self.start), np.asarray(self.end)

    def waits(self):
        """By task: the time from when it was ready to its start."""
        return np.subtract(self.start, np.asarray(self.task)["ready"])

    cdef inline void announce(self, index_t task, tick_t now) noexcept nogil:
        self.events.push(0, later(self.task[task].ready - self.foresight, now), task)

    cdef inline void arrive(self, index_t task, tick_t now) noexcept nogil:
        cdef Task* it = &self.task[task]
        cdef index_t mode = it.mode_first, machine
        if self.mode_machine[mode] < 0:
            if self.soonest(it, mode, it.ready + self.mode_time[mode], now).mode == mode:
                self.place(task, mode, now)
                return
        if it.ready > self.hopeless_at[task]:
            it.priority += self.weight.hopeless
        cdef bint is_early = it.urgent_at > now
        cdef tick_t key = key_of(it.priority + self.slack_term(it.urgent_at) if is_early else it.priority)
        for mode in range(it.mode_first, it.mode_end):
            machine = self.mode_machine[mode]
            if machine >= 0:
                self.queues.push(is_early * self.machines + machine, key, item(task, mode))
                self.waiting[machine] += 1
                self.give_turn(machine, it.ready)

    cdef inline double slack_term(self, tick_t slack) noexcept nogil:
        return self.weight.slack * self.per_tick * slack

    cdef inline void give_turn(self, index_t machine, tick_t moment) noexcept nogil:
        """At the moment, or as soon after it as the machine can work."""
        if moment < self.turn[machine]:
            moment = self.timeline.opening(machine, self.state[machine], moment)
            if moment < self.turn[machine]:
                self.turn[machine] = moment
                self.events.push(0, moment, self.tasks + machine)

    cdef void take_turn(self, index_t machine, tick_t now) noexcept nogil:
        cdef Bid best = Bid(INFINITY, -1, -1, -1, 0, False)
        cdef Task* it
        cdef double slack, harmless
        cdef index_t mode
        self.turn[machine] = NEVER
        if self.waiting[machine] == 0:
            return
        self.tidy(machine, now)
        self.search(machine, machine, 0, now, &best)
        self.search(self.machines + machine, machine, self.slack_term(now), now, &best)
        it = &self.task[best.task]
        if it.ready <= now:
            slack = later(it.urgent_at - now, 0) * self.per_tick
            harmless = self.weight.handover + self.weight.dear_handover * self.price[machine]
            if best.detour > harmless + self.weight.slack_handover * slack:
                best.mode = best.soonest
            for mode in range(it.mode_first, it.mode_end):
                if self.mode_machine[mode] >= 0:
                    self.waiting[self.mode_machine[mode]] -= 1
            self.place(best.task, best.mode, now)
        self.give_turn(machine, later(now, it.ready))

    cdef inline void tidy(self, index_t machine, tick_t now) noexcept nogil:
        """Leaves each queue with a task on top that belongs there."""
        cdef index_t early = self.machines + machine
        cdef Task* it
        while self.queues.size[early]:
            it = &self.task[<index_t>self.queues.top(early).item]
            if it.mode >= 0:
                self.queues.pop(early)
            elif it.urgent_at <= now:
                self.queues.push(machine, key_of(it.priority), self.queues.pop(early).item)
            else:
                break
        while self.queues.size[machine] and self.task[<index_t>self.queues.top(machine).item].mode >= 0:
            self.queues.pop(machine)

    cdef inline void search(self, index_t queue, index_t machine, double aged, tick_t now, Bid* best) noexcept nogil:
        """Goes through a heap from its top, but not below an entry that can't win. Keys have fallen by `aged`."""
        cdef index_t seen = 0, known = 1, place
        cdef Entry entry
        while seen < known and self.places[seen] < self.queues.size[queue]:
            if seen >= (self.most_candidates if best.has_changeover else CANDIDATES):
                break
            place = self.places[seen]
            seen += 1
            entry = self.queues.entries[self.queues.first[queue] + place]
            if value_of(entry.key) - aged <= best.priority + ROUNDING:
                if self.task[<index_t>entry.item].mode < 0:
                    self.bid(<index_t>entry.item, entry.item >> 32, machine, now, best)
                self.places[known], self.places[known + 1] = 2 * place + 1, 2 * place + 2
                known += 2
        self.steps_left -= seen >> 3

    cdef inline void bid(self, index_t task, index_t mode, index_t machine, tick_t now, Bid* best) noexcept nogil:
        cdef Task* it = &self.task[task]
        cdef Weights* weight = &self.weight
        cdef State state = self.state[machine]
        cdef tick_t time = self.mode_time[mode], change = self.timeline.changeover(state, mode)
        cdef tick_t slack = later(it.urgent_at - now, 0), worked, could_begin
        cdef double price = self.price[machine], per_tick = self.per_tick
        cdef double priority = it.priority + self.slack_term(slack) + weight.hunger * (1 - self.hunger(it.next_machine))
        priority += ((weight.changeover + weight.dear_changeover * price) * change + weight.length * time) * per_tick
        if priority > best.priority:
            return
        worked = self.timeline.worked_by(machine, now)
        could_begin = later(worked, state.worked + change)
        state = self.timeline.after(machine, state, mode, it.ready, time, 0)
        priority += (weight.idle + weight.dear_idle * price) * later(state.worked - time - could_begin, 0) * per_tick
        priority += weight.closed * softened(later(state.end - now - (state.worked - worked), 0) * self.per_tick)
        if priority > best.priority:
            return
        cdef Ending soonest = self.soonest(it, mode, state.end, now)
        cdef double detour = (state.end - soonest.end) * self.per_tick
        priority += weight.detour * softened(detour) / (1 + weight.slack_detour * slack * self.per_tick)
        if priority < best.priority or (priority == best.priority and task < best.task):
            best[0] = Bid(priority, mode, task, soonest.mode, detour, change > 0)

    cdef inline double hunger(self, index_t machine) noexcept nogil:
        """Near 1 for a dear machine with nothing to do."""
        if machine < 0:
            return 0.3
        return HALF_FED / (HALF_FED + self.waiting[machine]) * (0.5 + 0.25 * min(self.price[machine], 2))

    cdef inline Ending soonest(self, Task* it, index_t offered, tick_t end, tick_t now) noexcept nogil:
        """Of the task's modes, if it went next there. A tie goes to the offered one, which would end at `end`."""
        cdef Ending soonest = Ending(end, offered)
        cdef index_t mode, machine
        for mode in range(it.mode_first, it.mode_end):
            machine, end = self.mode_machine[mode], it.ready + self.mode_time[mode]
            if mode == offered:
                continue
            if machine >= 0:
                if self.state[machine].end >= soonest.end:
                    continue
                end = self.timeline.after(
                    machine, self.state[machine], mode, later(now, it.ready), self.mode_time[mode], 0
                ).end
            if end < soonest.end:
                soonest = Ending(end, mode)
        return soonest

    cdef void place(self, index_t task, index_t mode, tick_t now) noexcept nogil:
        cdef Task* it = &self.task[task]
        cdef Task* successor
        cdef index_t machine = self.mode_machine[mode], link
        cdef tick_t time = self.mode_time[mode]
        it.mode, self.order[self.placed] = mode, task
        self.placed += 1
        if machine < 0:
            self.start[task], self.end[task] = it.ready, it.ready + time
        else:
            self.state[machine] = self.timeline.after(machine, self.state[machine], mode, it.ready, time, 0)
            self.start[task] = self.timeline.begun_at(machine, self.state[machine].worked - time)
            self.end[task], self.turn[machine] = self.state[machine].end, NEVER
            self.give_turn(machine, now)
        for link in range(self.next_first[task], self.next_first[task + 1]):
            successor = &self.task[self.next_task[link]]
            successor.ready = later(successor.ready, self.timeline.ready_after(link, mode, self.end[task]))
            successor.waits_for -= 1
            if successor.waits_for == 0:
                self.announce(self.next_task[link], now)


def latest_starts(
    tasks, Timeline timeline, const index_t[::1] order, const tick_t[::1] due, const tick_t[::1] wait, double caution
):
    """By task: when it must start if it and all that follows are to end by `due`, and each waits for its machine first.

    With a `caution` of 0 it gets the best of its machines, and with 1 an average one.
    """
    cdef const index_t[::1] next_first = tasks.next_first, successor = tasks.next_task
    cdef const index_t[::1] mode_first = tasks.mode_first, machine = tasks.mode_machine
    cdef const tick_t[::1] time = tasks.mode_time
    cdef tick_t[::1] latest = np.empty(len(order), np.int64)
    cdef index_t at, task, link, mode
    cdef tick_t end, start, best
    cdef double total
    with nogil:
        for at in range(order.shape[0] - 1, -1, -1):
            task = order[at]
            best, total = -NEVER, 0
            for mode in range(mode_first[task], mode_first[task + 1]):
                end = due[task]
                for link in range(next_first[task], next_first[task + 1]):
                    end = earlier(end, timeline.latest_end(link, mode, latest[successor[link]] - wait[successor[link]]))
                start = timeline.latest_start(machine[mode], later(end, 0), time[mode])
                best, total = later(best, start), total + start
            latest[task] = best + <tick_t>(caution * (total / (mode_first[task + 1] - mode_first[task]) - best))
    return np.asarray(latest)
