"""What a delay of each task would do to a schedule whose sequences stay as they are."""

from itertools import pairwise

from benchmarks.reference.shop.timing.timeline import State, Timeline
from fastplan._core.frozen import Floats, Indexes, Ticks
from fastplan.shop._compiled import Tasks


def _successors(tasks: Tasks) -> list[list[tuple[int, int]]]:
    """With their links."""
    successors = list(enumerate(tasks.next_task.tolist()))
    return [successors[low:high] for low, high in pairwise(tasks.next_first.tolist())]


def forward(
    tasks: Tasks, _: object, order: Indexes, mode: Indexes, downtimes_before: Indexes
) -> tuple[list[int], list[State], list[int]]:
    timeline, successors, ready = Timeline(tasks), _successors(tasks), tasks.release.tolist()
    rows = list(
        zip(
            *(it.tolist() for it in (mode, tasks.mode_machine[mode], tasks.mode_time[mode], downtimes_before)),
            strict=True,
        )
    )
    state, machine_prev, last = [State(0, 0, 0, 0)] * len(ready), [-1] * len(ready), dict[int, int]()
    for task in order.tolist():
        chosen, machine, time, going_first = rows[task]
        if machine < 0:
            state[task] = State(ready[task] + time, ready[task] + time, 0, 0)
        else:
            machine_prev[task], last[machine] = last.get(machine, -1), task
            free = timeline.fresh[machine] if machine_prev[task] < 0 else state[machine_prev[task]]
            state[task] = timeline.after(machine, free, chosen, ready[task], time, going_first)
        for link, other in successors[task]:
            ready[other] = max(ready[other], timeline.ready_after(link, chosen, state[task].end))
    return ready, state, machine_prev


def backward(
    tasks: Tasks,
    _: object,
    order: Indexes,
    mode: Indexes,
    ready: list[int],
    state: list[State],
    machine_prev: list[int],
    deadline: Ticks,
    rate: Floats,
    blur: float,
) -> tuple[list[int], list[int], list[float], list[float]]:
    timeline, successors, modes = Timeline(tasks), _successors(tasks), mode.tolist()
    machines, times = tasks.mode_machine[mode].tolist(), tasks.mode_time[mode].tolist()
    latest_start, latest_end, by_job, by_end = [0] * len(order), deadline.tolist(), [0.0] * len(order), rate.tolist()
    for task in order[::-1].tolist():
        machine, own, share = machines[task], state[task], 0.0
        for link, other in successors[task]:
            latest_end[task] = min(latest_end[task], latest_start[other] - timeline.ready_after(link, modes[task], 0))
            by_end[task] += by_job[other] * (timeline.ready_after(link, modes[task], own.end) == ready[other])
        latest_end[task] = max(latest_end[task], own.end)
        worked = timeline.working_time(machine, latest_end[task])
        if machine >= 0 and own.downtime < timeline.downtime_end[machine]:
            worked = min(worked, timeline.worked_by(machine, timeline.downtime[own.downtime][1]))
            latest_end[task] = timeline.done_at(machine, worked)
        latest_start[task] = timeline.resumed_at(machine, worked - times[task])
        if (other := machine_prev[task]) >= 0:
            change = timeline.changeover(state[other], modes[task])
            down = sum(duration for *_, duration in timeline.downtime[state[other].downtime : own.downtime])
            latest_end[other] = min(
                latest_end[other], timeline.resumed_at(machine, worked - times[task] - change - down)
            )
            lead = (state[other].worked + change - timeline.worked_by(machine, ready[task])) / blur
            share = min(max(0.5 + 0.5 * lead, 0), 1)
            by_end[other] += share * by_end[task]
        by_job[task] = (1 - share) * by_end[task]
    return latest_start, latest_end, by_job, by_end
