"""What the tests of the readers share."""

from itertools import pairwise
from pathlib import Path

FIXTURES = Path(__file__).parent / "fixtures"


def routes_of(problem):
    """For each job, for each step, {machine name: time}."""
    data = problem._data
    operations = data.operations
    machines = [data.machines.names[machine] for machine in operations.mode_machine]
    times = operations.mode_time.tolist()
    steps = [dict(zip(machines[low:high], times[low:high], strict=True)) for low, high in pairwise(operations.first)]
    return [steps[low:high] for low, high in pairwise(data.jobs.first)]
