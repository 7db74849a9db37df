"""What a delay of each task would do to a schedule whose sequences stay as they are."""

from itertools import pairwise

from benchmarks.reference.shop.timeline import State, Timeline
from fastplan._core.frozen import Floats, Indexes, Ticks
from fastplan.shop._model import Tasks


def _successors(tasks: Tasks) -> list[list[int]]:
    successors = tasks.next_task.tolist()
    return [successors[low:high] for low, high in pairwise(tasks.next_first.tolist())]


def forward(
    tasks: Tasks, _: object, order: Indexes, choice: Indexes, lets: Indexes
) -> tuple[list[int], list[State], list[int]]:
    timeline, successors, ready = Timeline(tasks), _successors(tasks), tasks.release.tolist()
    rows = list(
        zip(
            *(it.tolist() for it in (choice, tasks.choice_machine[choice], tasks.choice_time[choice], lets)),
            strict=True,
        )
    )
    state, before, last = [State(0, 0, 0, 0)] * len(ready), [-1] * len(ready), dict[int, int]()
    for task in order.tolist():
        chosen, machine, time, letting = rows[task]
        if machine < 0:
            state[task] = State(ready[task] + time, ready[task] + time, 0, 0)
        else:
            before[task], last[machine] = last.get(machine, -1), task
            free = timeline.fresh[machine] if before[task] < 0 else state[before[task]]
            state[task] = timeline.after(machine, free, chosen, ready[task], time, letting)
        for other in successors[task]:
            ready[other] = max(ready[other], state[task].end)
    return ready, state, before


def backward(
    tasks: Tasks,
    _: object,
    order: Indexes,
    choice: Indexes,
    ready: list[int],
    state: list[State],
    before: list[int],
    deadline: Ticks,
    rate: Floats,
    blur: float,
) -> tuple[list[int], list[int], list[float], list[float]]:
    timeline, successors, choices = Timeline(tasks), _successors(tasks), choice.tolist()
    machines, times = tasks.choice_machine[choice].tolist(), tasks.choice_time[choice].tolist()
    latest_start, latest_end, by_job, by_end = [0] * len(order), deadline.tolist(), [0.0] * len(order), rate.tolist()
    for task in order[::-1].tolist():
        machine, own, share = machines[task], state[task], 0.0
        for other in successors[task]:
            latest_end[task] = min(latest_end[task], latest_start[other])
            by_end[task] += by_job[other] * (own.end == ready[other])
        latest_end[task] = max(latest_end[task], own.end)
        worked = timeline.working_time(machine, latest_end[task])
        if machine >= 0 and own.downtime < timeline.downtime_end[machine]:
            worked = min(worked, timeline.worked_by(machine, timeline.downtime[own.downtime][1]))
            latest_end[task] = timeline.done_at(machine, worked)
        latest_start[task] = timeline.resumed_at(machine, worked - times[task])
        if (other := before[task]) >= 0:
            change = timeline.changeover(state[other], choices[task])
            down = sum(duration for *_, duration in timeline.downtime[state[other].downtime : own.downtime])
            latest_end[other] = min(
                latest_end[other], timeline.resumed_at(machine, worked - times[task] - change - down)
            )
            lead = (state[other].worked + change - timeline.worked_by(machine, ready[task])) / blur
            share = min(max(0.5 + 0.5 * lead, 0), 1)
            by_end[other] += share * by_end[task]
        by_job[task] = (1 - share) * by_end[task]
    return latest_start, latest_end, by_job, by_end
