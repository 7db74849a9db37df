"""CP-SAT, through PyJobShop's modelling interface."""

import math
from itertools import pairwise, permutations

from fastplan.shop import Shop


def cp_sat(shop: Shop, seconds: float, workers: int, makespan: int = 1, tardiness: int = 0) -> float | None:
    """The best objective of a shop with whole times, or None if it finds no schedule. Building the model is free.

    It models choices, steps without a machine, releases, due dates, jobs that wait for others and changeovers.
    """
    from pyjobshop import Model

    data, model = shop._data, Model()
    jobs, operations = data.jobs, data.operations
    machines = [model.add_machine() for _ in data.machines.names]
    tasks, families = [], [[] for _ in machines]
    for number, (low, high) in enumerate(pairwise(jobs.first)):
        due = int(jobs.due[number]) if tardiness else None
        job = model.add_job(int(jobs.weight[number]), int(jobs.release[number]), due_date=due)
        tasks += [model.add_task(job) for _ in range(low, high)]
        for leader, follower in pairwise(tasks[low:high]):
            model.add_end_before_start(leader, follower)
    for task, choices in zip(tasks, pairwise(operations.first), strict=True):
        for choice in range(*choices):
            machine = operations.mode_machine[choice]
            model.add_mode(task, machines[machine] if machine >= 0 else [], int(operations.mode_time[choice]))
            if machine >= 0:
                families[machine].append((task, operations.mode_family[choice]))
    for number, links in enumerate(pairwise(jobs.after_first)):
        for leader in jobs.after_job[slice(*links)]:
            model.add_end_before_start(tasks[jobs.first[leader + 1] - 1], tasks[jobs.first[number]])
    for machine, table, members in zip(machines, data.machines.changeovers, families, strict=True):
        for (one, old), (other, new) in permutations(members if table >= 0 else [], 2):
            if time := data.changeovers[table].get((old, new)):
                model.add_setup_time(machine, one, other, int(time))
    model.set_objective(weight_makespan=makespan, weight_total_tardiness=tardiness)
    objective = model.solve(time_limit=seconds, num_workers=workers, display=False).objective
    return objective if math.isfinite(objective) else None
