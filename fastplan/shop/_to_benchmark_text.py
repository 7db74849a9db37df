"""A plain shop as benchmark text."""

from itertools import pairwise

import numpy as np

from fastplan._core.errors import InputError
from fastplan._core.wording import plain
from fastplan.shop._benchmark_text import parse_benchmark
from fastplan.shop._clock import Clock
from fastplan.shop._plant import Plant

_ADVICE = "write a folder, .xlsx or .json instead"


def benchmark_text(plant: Plant, place: str) -> str:
    """The text that reads back as the same shop. A shop that has none is refused."""
    if extras := _beyond_text(plant):
        raise InputError(f"{place}: benchmark text cannot hold {', '.join(extras)}; {_ADVICE}")
    names, operations = plant.machines.names, plant.operations
    choices = zip(operations.choice_machine.tolist(), operations.choice_time.tolist(), strict=True)
    pairs = [f"{names[machine]} {plain(time)}" for machine, time in choices]
    job_cuts = list(pairwise(plant.jobs.first.tolist()))
    header = f"{len(job_cuts)} {len(names)}"

    if names[0] == "0" and len(pairs) == len(operations.job):
        rows = ["  ".join(pairs[low:high]) for low, high in job_cuts]
        texts = [_text(header, rows), _text(header, [f"{row}  -1 -1" for row in rows])]
    else:
        steps = [f"{high - low} {' '.join(pairs[low:high])}" for low, high in pairwise(operations.first.tolist())]
        rows = [f"{high - low}  {'  '.join(steps[low:high])}" for low, high in job_cuts]
        texts = [_text(f"{header} {len(pairs) / len(steps):.3g}", rows), _text(header, rows)]
    # The formats carry no label, so the usual form of a few shops reads as another shop, or as two.
    for text in texts:
        if _reads_as(text, plant):
            return text
    raise InputError(f"{place}: this shop's benchmark text would read as another shop's; {_ADVICE}")


def _beyond_text(plant: Plant) -> list[str]:
    machines, jobs, operations = plant.machines, plant.jobs, plant.operations
    has = {
        "names of machines": not (_count_from(0, machines.names) or _count_from(1, machines.names)),
        "names of jobs": not _count_from(0, jobs.names),
        "step numbers": (operations.step != np.arange(len(operations.job)) - jobs.first[operations.job] + 1).any(),
        "work in progress": operations.position[jobs.first[:-1]].any(),
        "groups": any(machines.group),
        "calendars": (machines.calendar >= 0).any(),
        "machines that are available later": machines.available.any(),
        "downtime": len(plant.downtimes.machine),
        "changeovers": plant.changeovers,
        "steps without a machine": (operations.choice_machine < 0).any(),
        "joint steps": (operations.joint >= 0).any(),
        "releases": jobs.release.any(),
        "due dates": np.isfinite(jobs.due).any(),
        "weights": (jobs.weight != 1).any(),
        "jobs that wait for others": len(jobs.after_job),
        "settings": plant.clock != Clock(),
    }
    return [what for what, is_there in has.items() if is_there]


def _count_from(lowest: int, names: tuple[str, ...]) -> bool:
    return all(name == str(number) for number, name in enumerate(names, lowest))


def _text(header: str, rows: list[str]) -> str:
    return "\n".join([header, *rows, ""])


def _reads_as(text: str, plant: Plant) -> bool:
    try:
        other = parse_benchmark(text, plant.source)
    except InputError:
        return False
    return other.machines.names == plant.machines.names and np.array_equal(
        other.operations.choice_time, plant.operations.choice_time
    )
