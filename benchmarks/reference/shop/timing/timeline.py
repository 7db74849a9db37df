"""When machines can work: calendars, downtime and changeovers."""

import math
from bisect import bisect_left, bisect_right
from itertools import accumulate, pairwise
from typing import NamedTuple

from fastplan.shop._compiled import Tasks


class State(NamedTuple):
    """A machine after a task."""

    end: int
    worked: int
    row: int
    downtime: int


class Calendar:
    def __init__(self, opens: list[int], closes: list[int], horizon: int) -> None:
        self.opens = [0, *opens, horizon]
        self.before = [0, 0, *accumulate(close - opening for opening, close in zip(opens, closes, strict=True))]
        self.after = [*self.before[1:], math.inf]

    def worked_by(self, moment: int) -> int:
        at = bisect_right(self.opens, moment) - 1
        return min(self.before[at] + moment - self.opens[at], self.after[at])

    def done_at(self, worked: int) -> int:
        at = bisect_left(self.after, worked)
        return self.opens[at] + worked - self.before[at]


class Timeline:
    def __init__(self, tasks: Tasks) -> None:
        hours, downtimes, changeovers = tasks.hours, tasks.downtimes, tasks.changeovers
        calendars = [
            Calendar(hours.opens[low:high].tolist(), hours.closes[low:high].tolist(), hours.horizon)
            for low, high in pairwise(hours.first)
        ]
        self.calendar = [None if number < 0 else calendars[number] for number in hours.calendar]
        self.downtime = list(
            zip(downtimes.earliest.tolist(), downtimes.latest.tolist(), downtimes.duration.tolist(), strict=True)
        )
        self.downtime_end = downtimes.first[1:].tolist()
        self.row, self.column = changeovers.row.tolist(), changeovers.column.tolist()
        self.changeovers = changeovers.time.tolist()
        self.wait_row, self.wait = tasks.wait_row.tolist(), tasks.wait.tolist()
        self.fresh = [
            State(
                free, self.worked_by(machine, free), int(changeovers.first_row[machine]), int(downtimes.first[machine])
            )
            for machine, free in enumerate(tasks.available.tolist())
        ]
        self.simple = [
            calendar is None and state.row == 0 and state.downtime == end
            for calendar, state, end in zip(self.calendar, self.fresh, self.downtime_end, strict=True)
        ]

    def worked_by(self, machine: int, moment: int) -> int:
        calendar = self.calendar[machine]
        return moment if calendar is None else calendar.worked_by(moment)

    def done_at(self, machine: int, worked: int) -> int:
        calendar = self.calendar[machine]
        return worked if calendar is None else calendar.done_at(worked)

    def begun_at(self, machine: int, worked: int) -> int:
        return self.done_at(machine, worked + 1) - 1

    def working_time(self, machine: int, moment: int) -> int:
        return moment if machine < 0 or moment < 0 else self.worked_by(machine, moment)

    def resumed_at(self, machine: int, worked: int) -> int:
        return worked if machine < 0 or worked < 0 else self.begun_at(machine, worked)

    def latest_start(self, machine: int, end: int, time: int) -> int:
        return self.resumed_at(machine, self.working_time(machine, end) - time)

    def opening(self, machine: int, state: State, moment: int) -> int:
        if self.simple[machine]:
            return max(moment, state.end)
        return self.begun_at(machine, self.begin(machine, state, 0, moment, 1, 0)[0])

    def ready_after(self, link: int, mode: int, end: int) -> int:
        return end + self.wait[self.wait_row[mode] + link] if self.wait else end

    def changeover(self, state: State, mode: int) -> int:
        return self.changeovers[state.row + self.column[mode]] if state.row else 0

    def begin(
        self, machine: int, state: State, change: int, ready: int, time: int, downtimes_before: int
    ) -> tuple[int, int]:
        """The working time at the earliest start, and the first downtime that then is still to come."""
        changed, low, high, downtime = state.worked + change, state.worked, state.worked, state.downtime
        worked = max(changed, self.worked_by(machine, ready)) if ready > state.end else changed
        while downtime < self.downtime_end[machine]:
            earliest, latest, duration = self.downtime[downtime]
            if worked + time <= self.worked_by(machine, earliest):
                break
            start = min(max(earliest, state.end), latest)
            stops, resumes = (max(self.worked_by(machine, edge), state.worked) for edge in (start, start + duration))
            lost = resumes - stops - max(min(resumes, high) - max(stops, low), 0)
            delayed = min(changed + lost, max(resumes, high) + change)
            if max(resumes, delayed) > worked:
                if downtimes_before <= 0 and worked + time <= self.worked_by(machine, latest):
                    break
                worked = max(resumes, delayed)
            if stops > high or stops < low <= resumes:
                low = stops
            changed, high, downtime, downtimes_before = delayed, max(high, resumes), downtime + 1, downtimes_before - 1
        return worked, downtime

    def after(self, machine: int, state: State, mode: int, ready: int, time: int, downtimes_before: int) -> State:
        if self.simple[machine]:
            end = max(state.end, ready) + time
            return State(end, end, 0, state.downtime)
        worked, downtime = self.begin(machine, state, self.changeover(state, mode), ready, time, downtimes_before)
        return State(self.done_at(machine, worked + time), worked + time, self.row[mode], downtime)
