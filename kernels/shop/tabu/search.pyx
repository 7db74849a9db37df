"""Tabu search for the least makespan, by moves on one critical path.

Block moves are N7 (Zhang and others 2007), estimated from heads and tails (Balas and Vazacopoulos 1998).
A task changes machine by the insertion of Mastrolilli and Gambardella (2000).
"""

import numpy as np

cimport cython
from libc.stdint cimport uint32_t, uint64_t

from fastplan._kernels.common cimport NEVER, index_t, later, tick_t
from fastplan._kernels.shop.tabu.graph cimport Graph
from fastplan._kernels.splitmix cimport random_below, random_bits


# A tenure is short, so that the search stays near good schedules. A rare long one breaks the cycles that short ones allow.
cdef enum:
    LEAST_TENURE = 4
    TENURE_SPREAD = 10
    LONG_TENURE_ODDS = 16
    LONG_TENURE_SPREAD = 80


cdef struct Move:
    index_t task
    index_t mode
    index_t after


cdef struct Run:
    # The longest paths through consecutive tasks of one machine, by how they enter and leave: along the machine,
    # or along a job. A run grows by a task in constant time, so a move's estimate costs the same at any distance.
    tick_t machine_to_machine
    tick_t machine_to_job
    tick_t job_to_machine
    tick_t job_to_job


cdef Run _run
_RUN = np.asarray(<Run[:1]>&_run).dtype


cdef inline Run join(Run a, Run b) noexcept nogil:
    return Run(
        a.machine_to_machine + b.machine_to_machine,
        later(a.machine_to_job, a.machine_to_machine + b.machine_to_job),
        later(b.job_to_machine, a.job_to_machine + b.machine_to_machine),
        later(later(a.job_to_job, b.job_to_job), a.job_to_machine + b.machine_to_job),
    )


cdef inline tick_t longest(tick_t head, Run run, tick_t tail) noexcept nogil:
    return later(
        head + later(run.machine_to_machine + tail, run.machine_to_job),
        later(run.job_to_machine + tail, run.job_to_job),
    )


@cython.final
cdef class TabuSearch:
    """No move that it offers can make a cycle.

    `best` is the graph's makespan if `unsaved`, and else that of the copy.
    """

    cdef Graph graph
    cdef uint64_t random
    cdef bint flexible
    # Half of all searches also charge a change of machine for the work that it adds. That pays where machines are full.
    cdef bint charges_added_work

    cdef index_t[::1] path  # the critical path fills its end
    cdef Run[::1] runs      # each task of the path as a run of its own
    cdef index_t[::1] cursor  # by machine: a node near the last insertion point tried

    # The move at which each tabu entry lapses. Arcs are hashed, and a collision only makes one move too many tabu.
    cdef uint32_t[::1] arc_tabu_entry, mode_tabu_entry
    cdef uint32_t arc_mask, clock

    cdef Move chosen, fallback
    cdef tick_t chosen_estimate
    cdef int ties, tabu

    cdef readonly tick_t best
    cdef readonly long long moves
    cdef index_t[::1] best_order, best_mode
    cdef bint unsaved  # the graph is the best so far, and has not been copied yet

    def __init__(self, chains, order, mode, uint64_t seed):
        self.graph = Graph(chains, order, mode)
        self.random = seed
        self.charges_added_work = seed & 1
        tasks = len(order)
        self.flexible = len(chains.mode_time) > tasks
        self.path = np.empty(tasks, np.int32)
        self.runs = np.empty(tasks, _RUN)
        self.cursor = np.empty(self.graph.machines, np.int32)
        self.arc_mask = (1 << min(max(tasks.bit_length() + 4, 13), 20)) - 1
        self.arc_tabu_entry = np.zeros(self.arc_mask + 1, np.uint32)
        self.mode_tabu_entry = np.zeros(len(chains.mode_time), np.uint32)
        self.best, self.unsaved = self.graph.makespan, True
        self.best_order, self.best_mode = np.empty(tasks, np.int32), np.empty(tasks, np.int32)

    def run(self, long long moves, tick_t bound):
        """Makes this many more moves, or fewer if the makespan falls to the bound."""
        with nogil:
            while moves > 0 and self.best > bound:
                moves -= 1
                self.step()

    def result(self):
        """The order and modes of the best schedule so far."""
        self.save()
        return np.array(self.best_order), np.array(self.best_mode)

    cdef inline void save(self) noexcept nogil:
        cdef index_t task
        if self.unsaved:
            self.unsaved = False
            for task in range(self.graph.tasks):
                self.best_order[task], self.best_mode[task] = self.graph.order[task], self.graph.mode[task]

    cdef void step(self) noexcept nogil:
        cdef index_t begin = self.trace_critical_path(), first = begin, last
        self.moves += 1
        self.clock += 1
        self.chosen_estimate, self.ties, self.tabu = NEVER, 0, 0
        for last in range(begin, self.graph.tasks):
            if last + 1 == self.graph.tasks or self.graph.machine_next[self.path[last]] != self.path[last + 1]:
                if last > first:
                    self.try_block(first, last)
                first = last + 1
        if self.flexible:
            self.try_other_machines(begin)
        if self.ties == 0 and self.tabu == 0:
            return
        self.save()
        self.make(self.chosen if self.ties else self.fallback)
        if self.graph.makespan < self.best:
            self.best, self.unsaved = self.graph.makespan, True
            self.graph.aim_at_makespan()

    cdef inline index_t trace_critical_path(self) noexcept nogil:
        """Follows one longest path back from its end, at random where it forks. Returns where it begins in `path`."""
        cdef index_t node, task = 0, last, by_job, by_machine, ends = 0, begin = self.graph.tasks
        cdef index_t rings = self.graph.machine_node(self.graph.machines if self.graph.machines_have_tails else 0)
        cdef tick_t head
        cdef uint64_t coins = random_bits(&self.random)
        for node in range(self.graph.tasks, rings):
            last = self.graph.job_prev[node] if node < self.graph.machine_node(0) else self.graph.machine_prev[node]
            if self.graph.elapsed_end[last] + self.graph.elapsed_tail[node] == self.graph.makespan:
                ends += 1
                if ends == 1 or random_below(&self.random, ends) == 0:
                    task = last
        while task < self.graph.tasks:
            begin -= 1
            self.path[begin] = task
            by_job, by_machine = self.graph.job_prev[task], self.graph.machine_prev[task]
            coins = (coins >> 1) | (coins << 63)
            head = self.graph.end_on(self.graph.machine[task], by_job)
            task = by_job if head + <tick_t>(coins & 1) > self.graph.end[by_machine] else by_machine
        return begin

    cdef inline void try_block(self, index_t first, index_t last) noexcept nogil:
        """Offers the moves of a block's tasks to its ends, and of its end tasks inwards."""
        cdef index_t i, front = self.path[first], back = self.path[last]
        cdef index_t before = self.graph.machine_prev[front], behind = self.graph.machine_next[back]
        cdef tick_t head = self.graph.end[before], tail = self.graph.tail[behind], time, job_head, job_tail
        # A block that starts when its machine does gains nothing from a new first task, and likewise at the end.
        cdef bint new_front = head + self.graph.time[front] < self.graph.end[front] or before < self.graph.tasks
        cdef bint new_back = tail + self.graph.time[back] < self.graph.tail[back] or behind < self.graph.tasks
        cdef Run run
        for i in range(first, last + 1):
            time = self.graph.time[self.path[i]]
            job_head = self.graph.end_on(self.graph.machine[front], self.graph.job_prev[self.path[i]])
            job_tail = self.graph.tail_on(self.graph.machine[front], self.graph.job_next[self.path[i]])
            self.runs[i] = Run(time, time + job_tail, job_head + time, job_head + time + job_tail)
        if new_front or new_back:
            run = self.runs[first + 1]
            for i in range(first + 2, last + 1):
                run = join(run, self.runs[i])
            self.offer_later(first, last, longest(head, join(run, self.runs[first]), tail))
            if last == first + 1:
                return
        if new_front:
            run = self.runs[first + 1]
            for i in range(first + 1, last):
                self.offer_later(first, i, longest(head, join(run, self.runs[first]), self.graph.tail[self.path[i + 1]]))
                run = join(run, self.runs[i + 1])
            run = self.runs[first]
            for i in range(first + 2, last + 1):
                run = join(run, self.runs[i - 1])
                self.offer_sooner(first, i, longest(
                    head, join(self.runs[i], run), self.graph.tail[self.graph.machine_next[self.path[i]]]
                ))
        if new_back:
            run = self.runs[last]
            for i in range(last - 1, first, -1):
                self.offer_later(i, last, longest(self.graph.end[self.path[i - 1]], join(run, self.runs[i]), tail))
                run = join(self.runs[i], run)
            run = self.runs[last - 1]
            for i in range(last - 2, first if new_front else first - 1, -1):
                run = join(self.runs[i], run)
                self.offer_sooner(i, last, longest(
                    self.graph.end[self.graph.machine_prev[self.path[i]]], join(self.runs[last], run), tail
                ))

    cdef inline void offer_later(self, index_t first, index_t last, tick_t estimate) noexcept nogil:
        """The path's task `first` goes behind its task `last`."""
        cdef index_t i, task = self.path[first]
        cdef bint is_tabu = False
        if estimate > self.chosen_estimate or self.graph.may_reach(self.graph.job_next[task], self.path[last]):
            return
        if estimate >= self.best:
            for i in range(first + 1, last + 1):
                if self.arc_tabu_entry[self.arc(self.path[i], task)] > self.clock:
                    is_tabu = True
                    break
        self.offer(Move(task, self.graph.mode[task], self.path[last]), estimate, is_tabu)

    cdef inline void offer_sooner(self, index_t first, index_t last, tick_t estimate) noexcept nogil:
        """The path's task `last` goes before its task `first`."""
        cdef index_t i, task = self.path[last]
        cdef bint is_tabu = False
        if estimate > self.chosen_estimate or self.graph.may_reach(self.path[first], self.graph.job_prev[task]):
            return
        if estimate >= self.best:
            for i in range(first, last):
                if self.arc_tabu_entry[self.arc(task, self.path[i])] > self.clock:
                    is_tabu = True
                    break
        self.offer(Move(task, self.graph.mode[task], self.graph.machine_prev[self.path[first]]), estimate, is_tabu)

    cdef inline void try_other_machines(self, index_t begin) noexcept nogil:
        cdef index_t i, task, mode, machine
        for machine in range(self.graph.machines):
            self.cursor[machine] = self.graph.machine_node(machine)
        for i in range(begin, self.graph.tasks):
            task = self.path[i]
            for mode in range(self.graph.mode_first[task], self.graph.mode_first[task + 1]):
                if mode != self.graph.mode[task]:
                    self.try_insertion(task, mode)

    cdef inline void try_insertion(self, index_t task, index_t mode) noexcept nogil:
        """Offers the task's best place on another machine.

        It goes behind all that ends by its job's head, and then only past tasks with a longer tail than its job's.
        Neither kind can depend on it, and it cannot depend on the rest, so no cycle forms.
        """
        cdef index_t machine = self.graph.mode_machine[mode], after = self.cursor[machine], before, best = after
        cdef tick_t head = self.graph.end_on(machine, self.graph.job_prev[task])
        cdef tick_t tail = self.graph.tail_on(machine, self.graph.job_next[task])
        cdef tick_t time = self.graph.mode_time[mode], estimate, least = NEVER
        cdef tick_t added = time - self.graph.time[task] if self.charges_added_work else 0
        if head + time + tail + added > self.chosen_estimate:
            return
        while after < self.graph.tasks and self.graph.end[after] > head:
            after = self.graph.machine_prev[after]
        before = self.graph.machine_next[after]
        while before < self.graph.tasks and self.graph.end[before] <= head:
            after, before = before, self.graph.machine_next[before]
        self.cursor[machine] = after
        while True:
            estimate = later(head, self.graph.end[after]) + time + later(tail, self.graph.tail[before])
            if estimate < least:
                least, best = estimate, after
            if before >= self.graph.tasks or self.graph.tail[before] <= tail:
                break
            after, before = before, self.graph.machine_next[before]
        # The old machine's tasks close up, and that path remains.
        least = later(
            least, self.graph.end[self.graph.machine_prev[task]] + self.graph.tail[self.graph.machine_next[task]]
        )
        if least + added <= self.chosen_estimate:
            self.offer(Move(task, mode, best), least + added, self.mode_tabu_entry[mode] > self.clock and least >= self.best)

    cdef inline void offer(self, Move move, tick_t estimate, bint is_tabu) noexcept nogil:
        """Keeps a random one of the best allowed moves, and a random tabu one in case none is allowed."""
        if is_tabu:
            if self.ties == 0:
                self.tabu += 1
                if random_below(&self.random, self.tabu) == 0:
                    self.fallback = move
        elif estimate < self.chosen_estimate:
            self.chosen, self.chosen_estimate, self.ties = move, estimate, 1
        else:
            self.ties += 1
            if random_below(&self.random, self.ties) == 0:
                self.chosen = move

    cdef inline void make(self, Move move) noexcept nogil:
        """Makes the way back tabu, and moves."""
        cdef uint32_t lapse = self.clock + LEAST_TENURE + random_below(&self.random, TENURE_SPREAD)
        cdef index_t task = move.task, passed = task
        if random_below(&self.random, LONG_TENURE_ODDS) == 0:
            lapse += random_below(&self.random, LONG_TENURE_SPREAD)
        if move.mode != self.graph.mode[task]:
            self.mode_tabu_entry[self.graph.mode[task]] = lapse
        elif move.after < self.graph.tasks and self.graph.place[move.after] > self.graph.place[task]:
            while passed != move.after:
                passed = self.graph.machine_next[passed]
                self.arc_tabu_entry[self.arc(task, passed)] = lapse
        else:
            while self.graph.machine_prev[passed] != move.after:
                passed = self.graph.machine_prev[passed]
                self.arc_tabu_entry[self.arc(passed, task)] = lapse
        self.graph.move(task, move.mode, move.after)

    cdef inline uint32_t arc(self, index_t predecessor, index_t successor) noexcept nogil:
        return (((<uint32_t>predecessor * 0x9E3779B1U) >> 12) + <uint32_t>successor) & self.arc_mask
