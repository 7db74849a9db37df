"""Short ways to state a small factory by its tables, and to read its schedule."""

from fastplan import shop

OFFICE_HOURS = [("Mon-Fri", "09:00", "16:00")]


def job(name, *steps, **columns):
    """A step is (resource, time), perhaps with a dict of further columns, or a list of such alternatives."""
    rows = [
        {"route": name, "step": number, "resource": resource, "time": time, **dict(*more)}
        for number, step in enumerate(steps, start=1)
        for resource, time, *more in (step if isinstance(step, list) else [step])
    ]
    return {"name": name, "route": name, **columns}, rows


def tables_of(*jobs, hours=None, machines=None, **tables):
    """Unless they are listed, the machines are those that the jobs name, and all keep `hours`."""
    routes = [row for _, rows in jobs for row in rows]
    named = sorted({row["resource"] for row in routes} - {None})
    return {
        "machines": machines or [{"name": name, "calendar": hours and "hours"} for name in named],
        "routes": routes,
        "jobs": [row for row, _ in jobs],
        "calendars": hours and [{"name": "hours", "day": day, "start": start, "end": end} for day, start, end in hours],
        **tables,
    }


def factory(*jobs, **tables):
    return shop.Shop.from_tables(**tables_of(*jobs, **tables))


def down(machine, start, duration, leeway=0):
    return {"machine": machine, "start": start, "duration": duration, "leeway": leeway}


def change(resource, before, after, time):
    return {"resource": resource, "from": before, "to": after, "time": time}


def spans(schedule):
    """By job: the start and end of each operation."""
    found = {}
    for name, start, end in zip(schedule.table()["job"], schedule.start.tolist(), schedule.end.tolist(), strict=True):
        found.setdefault(name, []).append((start, end))
    return found


def queue(schedule, machine="M"):
    """The names of the jobs that the machine does, joined in their order."""
    table = schedule.table()
    return "".join(table["job"][at] for at in schedule.start.argsort() if table["machine"][at] == machine)
