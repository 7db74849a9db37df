import os

import pytest

from benchmarks.shop.public import instances
from fastplan import shop

INSTANCES = instances() if os.environ.get("FASTPLAN_INSTANCES") else {}

pytestmark = pytest.mark.skipif(not INSTANCES, reason="FASTPLAN_INSTANCES is not set")


@pytest.mark.parametrize("instance", INSTANCES.values(), ids=INSTANCES)
def test_the_schedule_is_valid_and_the_bound_true(instance):
    problem = shop.read(instance.path)
    schedule = shop.solve(problem, iterations=0 if problem.operation_count > 10**5 else 2000, rng=0)
    assert shop.check(problem, schedule) == []
    assert schedule.lower_bound <= instance.best_known
    assert schedule.makespan >= instance.lower_bound


@pytest.mark.parametrize("name", ["ft06", "ft10", "la01", "orb07", "mk01", "mk03", "mk04", "mk08"])
def test_small_instances_reach_their_optimum(name):
    if name not in INSTANCES:
        pytest.skip(f"{name} is not in FASTPLAN_INSTANCES")
    assert (
        shop.solve(shop.read(INSTANCES[name].path), iterations=1_000_000, rng=0).makespan == INSTANCES[name].best_known
    )
