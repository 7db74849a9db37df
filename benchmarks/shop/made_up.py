"""Made-up shops of any size."""

from dataclasses import replace
from typing import Any

import numpy as np

from fastplan.shop import Shop


def job_shop(jobs: int, machines: int, steps: int | None = None, scale: int = 1, seed: int = 0) -> Shop:
    """Each job visits machines in a random order, for 1 to 99 units each."""
    random = np.random.default_rng(seed)
    routes = random.permuted(np.tile(np.arange(machines, dtype=np.int32), (jobs, 1)), axis=1)[:, :steps]
    return Shop.from_arrays(routes, random.integers(1, 100, routes.shape) * scale)


def flexible_shop(jobs: int, machines: int, steps: int, choices: int, seed: int = 0) -> Shop:
    random = np.random.default_rng(seed)
    routes = random.permuted(np.tile(np.arange(machines), (jobs, steps, 1)), axis=2)[:, :, :choices]
    return Shop.from_arrays(routes.tolist(), random.integers(1, 100, routes.shape).tolist())


def with_due_dates(plain: Shop) -> Shop:
    """Each job is due at 1.3 times its work. The weights are 4, 2 and 1 for 20%, 60% and 20% of jobs."""
    plant = plain._plant
    work = np.bincount(plant.operations.job, plant.operations.choice_time)
    share = np.arange(len(work)) / len(work)
    jobs = replace(plant.jobs, due=np.floor(1.3 * work), weight=np.select([share < 0.2, share < 0.8], [4.0, 2.0], 1.0))
    return Shop._from_plant(replace(plant, jobs=jobs))


def year(jobs: int, per_hour: int = 60) -> Shop:
    """A factory whose machines grow in number with its year's jobs."""
    return factory(jobs, max(jobs // 200, 2), 365, per_hour=per_hour)


def factory(jobs: int, groups: int, days: int, seed: int = 0, per_hour: int = 60) -> Shop:
    return Shop.from_tables(**factory_tables(jobs, groups, days, seed, per_hour))


def factory_tables(jobs: int, groups: int, days: int, seed: int = 0, per_hour: int = 60) -> dict[str, Any]:
    """Every feature at once, ten steps a job, on two shifts. Jobs are released over `days`. The unit is `per_hour`."""
    random = np.random.default_rng(seed)

    def minutes(low: int, high: int) -> float:
        return int(random.integers(low, high)) * per_hour / 60

    def day(number: float) -> float:
        return round(number * 24) * per_hour

    machines = [
        {
            "name": f"M{group}.{k}",
            "group": f"G{group}",
            "speed": [1, 1.25][k],
            "calendar": "night" if group % 5 == 4 else "day",
        }
        for group in range(groups)
        for k in range(1 + group % 2)
    ]
    kinds, routes = max(jobs // 20, 12), []
    for route in range(kinds):
        for step, group in enumerate(random.integers(groups, size=10)):
            row = {"route": f"R{route}", "step": step, "resource": f"G{group}", "family": f"F{random.integers(4)}"}
            row |= {"setup": minutes(0, 30), "time": minutes(4, 40)}
            if step == 4 and route < 2:
                row |= {"resource": "G1", "joint": "fit"}
            elif step == 6 and route % 3 == 0:
                row |= {"resource": None, "setup": minutes(240, 720)}
            elif step == 8:
                routes.append(row | {"resource": f"G{(group + 1) % groups}", "time": minutes(20, 60)})
            routes.append(row)
    releases = np.sort(random.uniform(0, days, jobs))
    orders = [
        {
            "name": f"J{job}",
            "route": f"R{random.integers(kinds)}",
            "quantity": int(random.integers(1, 8)),
            "release": day(release),
            "due": day(release + random.uniform(3, 10)),
            "weight": int(random.choice([1, 2, 2, 2, 4])),
            "next_step": 5 if job % 17 == 3 else None,
        }
        for job, release in enumerate(releases)
    ]
    for earlier, later in zip(orders[::12], orders[2::12], strict=False):
        if earlier["route"] not in ("R0", "R1"):
            later["after"] = earlier["name"]
    return {
        "machines": machines,
        "routes": routes,
        "jobs": orders,
        "calendars": [
            {"name": "day", "day": "Mon-Fri", "start": "06:00", "end": "22:00"},
            {"name": "day", "day": "2027-03-26"},
            {"name": "night", "day": "Mon-Fri", "start": "14:00", "end": "06:00"},
        ],
        "downtime": [
            {"machine": machine["name"], "start": day(start), "duration": minutes(60, 300), "leeway": day(k % 2 / 2)}
            for k, machine in enumerate(machines)
            for start in np.arange(random.uniform(1, 10), days + 10, 30)
        ],
        "changeovers": [
            {"resource": f"G{group}", "from": old and f"F{old - 1}", "to": f"F{new}", "time": minutes(10, 60)}
            for group in range(0, groups, 2)
            for old in (None, 1, 2, 3, 4)
            for new in range(4)
            if old != new + 1
        ],
        "settings": {
            "start": "2027-03-22 00:00",
            "unit": {1: "hours", 60: "minutes", 3600: "seconds"}[per_hour],
            "timezone": "Europe/Berlin",
        },
    }
