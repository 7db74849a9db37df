"""What a delay of each task would do to a schedule whose sequences stay as they are."""

import numpy as np

from fastplan._kernels.shop.timing.timeline import STATE

from fastplan._kernels.common cimport earlier, index_t, later, tick_t
from fastplan._kernels.shop.timing.timeline cimport State, Timeline


def forward(tasks, Timeline timeline, const index_t[::1] order, const index_t[::1] mode, const index_t[::1] downtimes_before):
    """By task: when it is ready, its machine's state after it, and its machine predecessor or -1."""
    cdef const index_t[::1] next_first = tasks.next_first, successor = tasks.next_task, machines = tasks.mode_machine
    cdef const tick_t[::1] time = tasks.mode_time
    cdef tick_t[::1] ready = tasks.release.copy()
    states = np.zeros(len(order), STATE)
    cdef State[::1] state = states, now = timeline.states()
    cdef index_t[::1] machine_prev = np.full(len(order), -1, np.int32), last = np.full(len(now), -1, np.int32)
    cdef index_t at, task, machine, link, other
    with nogil:
        for at in range(order.shape[0]):
            task = order[at]
            machine = machines[mode[task]]
            if machine < 0:
                state[task].end = state[task].worked = ready[task] + time[mode[task]]
            else:
                now[machine] = timeline.after(
                    machine, now[machine], mode[task], ready[task], time[mode[task]], downtimes_before[task]
                )
                state[task], machine_prev[task], last[machine] = now[machine], last[machine], task
            for link in range(next_first[task], next_first[task + 1]):
                other = successor[link]
                ready[other] = later(ready[other], timeline.ready_after(link, mode[task], state[task].end))
    return np.asarray(ready), states, np.asarray(machine_prev)


def backward(
    tasks, Timeline timeline, const index_t[::1] order, const index_t[::1] mode, const tick_t[::1] ready,
    const State[::1] state, const index_t[::1] machine_prev, const tick_t[::1] deadline, const double[::1] rate, double blur,
):
    """By task: its latest start and end that keep all deadlines, and what a tick's delay of its job or its end costs.

    `rate` is what a tick costs at each task by itself. It flows back to whichever holds the task up, its job or its
    machine, and to both if they are within `blur` ticks of each other. No task crosses a downtime.
    """
    cdef const index_t[::1] next_first = tasks.next_first, successor = tasks.next_task, machines = tasks.mode_machine
    cdef const tick_t[::1] times = tasks.mode_time
    cdef tick_t[::1] latest_end = np.array(deadline), latest_start = np.empty(len(order), np.int64)
    cdef double[::1] by_end = np.array(rate), by_job = np.empty(len(order))
    cdef index_t at, task, machine, link, other, down
    cdef tick_t time, worked, free, change
    cdef double machine_share
    with nogil:
        for at in range(order.shape[0] - 1, -1, -1):
            task = order[at]
            machine, time, machine_share = machines[mode[task]], times[mode[task]], 0
            for link in range(next_first[task], next_first[task + 1]):
                other = successor[link]
                latest_end[task] = earlier(latest_end[task], timeline.latest_end(link, mode[task], latest_start[other]))
                if timeline.ready_after(link, mode[task], state[task].end) == ready[other]:
                    by_end[task] += by_job[other]
            latest_end[task] = later(latest_end[task], state[task].end)
            worked = timeline.working_time(machine, latest_end[task])
            if machine >= 0 and state[task].downtime < timeline.machine[machine].downtime_end:
                worked = earlier(worked, timeline.downtime[state[task].downtime].latest_worked)
                latest_end[task] = timeline.done_at(machine, worked)
            latest_start[task] = timeline.resumed_at(machine, worked - time)
            other = machine_prev[task]
            if other >= 0:
                change = timeline.changeover(state[other], mode[task])
                free = worked - time - change
                for down in range(state[other].downtime, state[task].downtime):
                    free -= timeline.downtime[down].duration
                latest_end[other] = earlier(latest_end[other], timeline.resumed_at(machine, free))
                machine_share = (state[other].worked + change - timeline.worked_by(machine, ready[task])) / blur
                machine_share = min(max(0.5 + 0.5 * machine_share, 0), 1)
                by_end[other] += machine_share * by_end[task]
            by_job[task] = (1 - machine_share) * by_end[task]
    return np.asarray(latest_start), np.asarray(latest_end), np.asarray(by_job), np.asarray(by_end)
