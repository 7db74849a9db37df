"""What the tests of the readers share."""

from itertools import pairwise
from pathlib import Path

FIXTURES = Path(__file__).parent / "fixtures"


def routes_of(problem):
    """For each job, for each step, {machine name: time}."""
    plant = problem._plant
    operations = plant.operations
    machines = [plant.machines.names[machine] for machine in operations.choice_machine]
    times = operations.choice_time.tolist()
    steps = [dict(zip(machines[low:high], times[low:high], strict=True)) for low, high in pairwise(operations.first)]
    return [steps[low:high] for low, high in pairwise(plant.jobs.first)]
