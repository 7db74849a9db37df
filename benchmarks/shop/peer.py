"""CP-SAT, through PyJobShop's modelling interface."""

import math
from itertools import pairwise

from fastplan.shop import Shop


def cp_sat(shop: Shop, seconds: float, workers: int) -> float | None:
    """The best makespan of a shop with whole times, or None if it finds no schedule. Building the model is free."""
    from pyjobshop import Model

    plant, model = shop._plant, Model()
    operations = plant.operations
    machines = [model.add_machine() for _ in plant.machines.names]
    for low, high in pairwise(plant.jobs.first):
        job = model.add_job()
        tasks = [model.add_task(job) for _ in range(low, high)]
        for task, choices in zip(tasks, pairwise(operations.first[low : high + 1]), strict=True):
            for choice in range(*choices):
                model.add_mode(task, machines[operations.choice_machine[choice]], int(operations.choice_time[choice]))
        for leader, follower in pairwise(tasks):
            model.add_end_before_start(leader, follower)
    model.set_objective(weight_makespan=1)
    objective = model.solve(time_limit=seconds, num_workers=workers, display=False).objective
    return objective if math.isfinite(objective) else None
