"""A slow judge of schedules, which walks through the minutes. It reads the raw tables, and imports nothing of ours."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from itertools import pairwise, product
from zoneinfo import ZoneInfo

_WEEK = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
_DAY = 1440


class Factory:
    """The tables that `factories()` gives, in whole minutes. An operation is a pair of a job's name and a step."""

    def __init__(self, tables):
        self.tables = defaultdict(list, {name: rows for name, rows in tables.items() if rows})
        settings = tables.get("settings") or {}
        self.unit = {"hours": 60, "minutes": 1}[settings.get("unit", "hours")]
        self.zone = ZoneInfo(settings["timezone"]) if settings.get("timezone") else UTC
        self.start = datetime.fromisoformat(settings.get("start", "2024-01-01"))  # a Monday
        self.machines = {row["name"]: row for row in tables["machines"]}
        self.jobs = {row["name"]: row for row in tables["jobs"]}
        self.operations = [(name, step) for name in self.jobs for step in self.steps(name)]
        self._open_on = cache(self._shifts)

    def minutes(self, value):
        """Of a number, or of a date and time since the start."""
        if isinstance(value, str):
            value = datetime.fromisoformat(value)
        if isinstance(value, datetime):
            elapsed = value.replace(tzinfo=self.zone).timestamp() - self.start.replace(tzinfo=self.zone).timestamp()
            return round(elapsed / 60)
        return round((value or 0) * self.unit)

    def due(self, job):
        due = self.jobs[job].get("due")
        if isinstance(due, str) and len(due) == len("2026-03-02"):
            due = datetime.fromisoformat(due) + timedelta(1)
        return None if due is None else self.minutes(due)

    def steps(self, job):
        job = self.jobs[job]
        steps = {row["step"] for row in self.tables["routes"] if row["route"] == job["route"]}
        return sorted(step for step in steps if step >= (job.get("next_step") or min(steps)))

    def rows(self, operation):
        route, step = self.jobs[operation[0]]["route"], operation[1]
        return [row for row in self.tables["routes"] if (row["route"], row["step"]) == (route, step)]

    def ways(self, operation):
        """{machine or None: (minutes, family, minutes to wait after it)}"""
        found, quantity = {}, self.jobs[operation[0]].get("quantity") or 1
        for row in self.rows(operation):
            work, resource = self.minutes(row.get("setup")) + quantity * self.minutes(row["time"]), row.get("resource")
            able = [name for name, it in self.machines.items() if resource in (name, it.get("group"))]
            for machine in able if resource else [None]:
                length = round(work / (self.machines.get(machine, {}).get("speed") or 1))
                if machine not in found or length < found[machine][0]:
                    found[machine] = length, row.get("family"), self.minutes(row.get("min_wait"))
        return found

    def partners(self, operation):
        """The operations that run together with it, itself included."""

        def joint(other):
            peers = [name for name, job in self.jobs.items() if job["route"] == self.jobs[other[0]]["route"]]
            return self.rows(other)[0].get("joint"), peers.index(other[0])

        return [it for it in self.operations if joint(it) == joint(operation)] if joint(operation)[0] else [operation]

    def waits_for(self, operation):
        job, step = operation
        if earlier := [(job, other) for other in self.steps(job) if other < step]:
            return earlier[-1:]
        return [(other, self.steps(other)[-1]) for other in (self.jobs[job].get("after") or "").split(";") if other]

    def changeover(self, machine, before, after):
        """Between two lists of families. `before` is None for the machine's first operation."""
        times = {}
        for resource in self.machines[machine].get("group"), machine:
            rows = [row for row in self.tables["changeovers"] if row["resource"] == resource]
            times |= {(row.get("from") or "first", row["to"]): self.minutes(row["time"]) for row in rows}
        return max(times.get(pair, 0) for pair in product(before or ["first"], after))

    def is_open(self, machine, minute):
        calendar = machine and self.machines[machine].get("calendar")
        if not calendar:
            return True
        today = self.start.toordinal() + minute // _DAY
        return any(minute in shift for day in range(today - 2, today + 3) for shift in self._open_on(calendar, day))

    def _shifts(self, calendar, ordinal):
        day = date.fromordinal(ordinal)
        rows = [row for row in self.tables["calendars"] if row["name"] == calendar]
        dated = [row for row in rows if row["day"] == day.isoformat()]
        weekly = [row for row in rows if row["day"][:3] in _WEEK and day.weekday() in _weekdays(row["day"])]
        shifts = []
        for row in dated or weekly:
            if row.get("start"):
                start, end = (int(row[edge][:2]) * 60 + int(row[edge][3:]) for edge in ("start", "end"))
                edges = start, end + (_DAY if end <= start else 0)
                midnight = datetime.combine(day, time())
                shifts.append(range(*(self.minutes(midnight + timedelta(minutes=edge)) for edge in edges)))
        return shifts


def _weekdays(text):
    return range(_WEEK.index(text[:3]), _WEEK.index(text[-3:]) + 1)


@dataclass(frozen=True)
class _Run:
    machine: str | None
    changeover: int
    start: int
    end: int


def faults(tables, schedule):
    """What is wrong with the schedule, in words. It must state where its downtimes are."""
    factory = Factory(tables)
    times = [*schedule.changeover, *schedule.start, *schedule.end, *schedule.downtime_start]
    if any(abs(value * factory.unit - factory.minutes(value)) > 1e-4 for value in times):
        return ["a time is not a whole minute"]
    runs = _runs(factory, schedule)
    expected = [
        (job, step)
        for job, step in factory.operations
        if job not in schedule.unfinished or any((job, later) in runs for later in factory.steps(job) if later >= step)
    ]
    if sorted(runs) != sorted(expected) or len(runs) != len(schedule.job):
        return [f"the entries are {sorted(runs)}, not {sorted(expected)}"]
    if len(schedule.downtime_start) != len(factory.tables["downtime"]):
        return ["downtime_start does not match the downtime table"]
    found = [f"{it} {fault}" for it in runs for fault in _operation_faults(factory, runs, it)]
    if not found:
        found = [f"{it}: {fault}" for it in factory.machines for fault in _machine_faults(factory, runs, schedule, it)]
    if factory.minutes(schedule.makespan) != max((run.end for run in runs.values()), default=0):
        found.append("the makespan is not the last end")
    return found


def figures(tables, schedule):
    """The five objectives of a complete schedule, in the shop's unit. `max_lateness` is None without due dates."""
    factory = Factory(tables)
    runs = _runs(factory, schedule)
    end = {job: runs[job, factory.steps(job)[-1]].end for job in factory.jobs}
    weight = {job: 1 if row.get("weight") is None else row["weight"] for job, row in factory.jobs.items()}
    late = {job: (end[job] - factory.due(job)) / factory.unit for job in end if factory.due(job) is not None}
    flow = {job: (end[job] - factory.minutes(row.get("release"))) / factory.unit for job, row in factory.jobs.items()}
    return {
        "makespan": max(end.values()) / factory.unit,
        "tardiness": sum(weight[job] * max(late[job], 0) for job in late),
        "max_lateness": max(late.values(), default=None),
        "late_jobs": sum(weight[job] for job in late if late[job] > 0),
        "flow_time": sum(weight[job] * flow[job] for job in flow),
    }


def _runs(factory, schedule):
    columns = schedule.job, schedule.step, schedule.machine, schedule.changeover, schedule.start, schedule.end
    return {
        (schedule.job_names[job], step): _Run([*schedule.machine_names, None][machine], *map(factory.minutes, times))
        for job, step, machine, *times in zip(*(column.tolist() for column in columns), strict=True)
    }


def _operation_faults(factory, runs, operation):
    run, partners = runs[operation], factory.partners(operation)
    if any(runs.get(partner) != run for partner in partners):
        yield "does not run together with its partners"
    if run.start < max(0, factory.minutes(factory.jobs[operation[0]].get("release"))):
        yield "starts before its release"
    if any(other not in runs or runs[other].end > run.start for other in factory.waits_for(operation)):
        yield "starts before what it waits for has ended"
    if any(run.machine not in factory.ways(partner) for partner in partners):
        yield "is on a machine that cannot do it"
        return
    job, step = operation
    for later in [other for other in factory.steps(job) if other > step and (job, other) in runs][:1]:
        if runs[job, later].start < run.end + factory.ways(operation)[run.machine][2]:
            yield "is followed before its wait is over"
    left, minute = max(factory.ways(partner)[run.machine][0] for partner in partners), run.start
    if left and not factory.is_open(run.machine, minute):
        yield "starts in closed time"
    if run.changeover and not (left and run.machine):
        yield "has a changeover, but holds no machine"
    while left:
        left -= factory.is_open(run.machine, minute)
        minute += 1
    if run.end != minute:
        yield f"ends at minute {run.end}, not {minute}"


def _machine_faults(factory, runs, schedule, machine):
    down = set()
    for row, start in zip(factory.tables["downtime"], map(factory.minutes, schedule.downtime_start), strict=True):
        planned, duration = factory.minutes(row["start"]), factory.minutes(row["duration"])
        if row["machine"] == machine and duration:
            if abs(start - planned) > factory.minutes(row.get("leeway")) or start < 0 <= planned:
                yield f"the downtime of minute {planned} was moved to {start}"
            down.update(range(start, start + duration))

    busy = [it for it, run in runs.items() if run.machine == machine and run.end > run.start]
    queue = sorted((it for it in busy if it == factory.partners(it)[0]), key=lambda it: runs[it].start)
    families = {it: [factory.ways(partner)[machine][1] for partner in factory.partners(it)] for it in queue}
    for before, operation in pairwise([None, *queue]):
        run = runs[operation]
        free_from = runs[before].end if before else max(0, factory.minutes(factory.machines[machine].get("available")))
        if run.start < free_from:
            yield f"{operation} starts before the machine is free"
        if down.intersection(range(run.start, run.end)):
            yield f"{operation} meets a downtime"
        if schedule.now is not None and run.start < schedule.now * factory.unit - 1e-4:
            continue
        needed = factory.changeover(machine, families.get(before), families[operation])
        if run.changeover != needed:
            yield f"{operation} states a changeover of {run.changeover} minutes, not {needed}"
        if needed > sum(factory.is_open(machine, it) and it not in down for it in range(free_from, run.start)):
            yield f"{operation} leaves no room for its changeover"
