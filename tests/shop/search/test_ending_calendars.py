"""Shops that only some orders fit into."""

import pickle
import random
from itertools import pairwise, permutations

import pytest

from fastplan import InfeasibleError, shop
from tests.small_shops import change, factory, job, queue

DAY = {"hours": [("2026-03-02", "00:00", "20:00")], "settings": {"start": "2026-03-02"}}


def booth(times, changeovers):
    """Each job is a family of its own."""
    jobs = (job(name, ("M", time, {"family": name})) for name, time in times.items())
    return factory(*jobs, changeovers=[change("M", *pair, time) for pair, time in changeovers.items()], **DAY)


@pytest.mark.parametrize("seed", range(40))
def test_a_schedule_is_found_just_if_there_is_one(seed):
    draw = random.Random(seed)
    times = {name: draw.randint(1, 4) for name in "ABCDEF"}
    changeovers = {pair: draw.randint(0, 4) for pair in permutations(times, 2)}
    least = sum(times.values()) + min(sum(map(changeovers.get, pairwise(order))) for order in permutations(times))
    problem = booth(times, changeovers)
    if least <= 20:
        schedule = shop.solve(problem, iterations=10_000, rng=0)
        assert (shop.check(problem, schedule), schedule.makespan) == ([], least)
        assert schedule.iterations <= 10_000
    else:
        with pytest.raises(InfeasibleError) as caught:
            shop.solve(problem, iterations=2000, rng=0)
        assert caught.value.proven == ("infeasible" in str(caught.value)) == (sum(times.values()) > 20)


def test_what_only_found_nothing_says_so():
    problem = booth({"A": 9, "B": 9}, {("A", "B"): 5, ("B", "A"): 1})
    for attempt in lambda: shop.dispatch(problem), lambda: shop.solve(problem, iterations=0):
        with pytest.raises(InfeasibleError, match=r"found no schedule .* one may exist.* 'hours' ends on") as caught:
            attempt()
        assert not pickle.loads(pickle.dumps(caught.value)).proven
    assert queue(shop.solve(problem, iterations=1000, rng=0)) == "BA"


def test_a_proof_names_the_work_and_the_hours():
    with pytest.raises(InfeasibleError, match="infeasible: the steps on 'M' take 21 hours, but 20 are open") as caught:
        shop.solve(booth({"A": 10, "B": 11}, {}))
    assert caught.value.proven


def test_replanning_searches_for_room_for_a_new_job():
    changeovers = {("A", "B"): 5, ("B", "A"): 1}
    old = shop.dispatch(booth({"A": 9}, {}))
    assert queue(shop.reschedule(booth({"A": 9, "B": 9}, changeovers), old, 0, iterations=1000, rng=0)) == "BA"


def test_many_jobs_that_fit_only_if_their_families_are_gathered():
    jobs = (job(f"J{k}", ("M", 0.04, {"family": "wxyz"[k % 4]})) for k in range(400))
    problem = factory(*jobs, changeovers=[change("M", *pair, 1) for pair in permutations("wxyz", 2)], **DAY)
    assert shop.check(problem, shop.solve(problem, iterations=50_000, rng=0)) == []


@pytest.mark.parametrize("objective", ["makespan", "flow_time"])
def test_a_job_shop_whose_calendar_has_no_minute_to_spare(objective):
    draw = random.Random(0)
    jobs = [job(f"J{k}", *((name, draw.randint(1, 99)) for name in draw.sample("MNOPQRST", 8))) for k in range(8)]
    least = int(shop.solve(factory(*jobs), iterations=50_000, rng=0).makespan)
    hours = [("2026-03-02", "00:00", f"{least // 60}:{least % 60:02}")]
    problem = factory(*jobs, hours=hours, settings={"start": "2026-03-02", "unit": "minutes"})
    schedule = shop.solve(problem, objective=objective, iterations=50_000, rng=1)
    assert (shop.check(problem, schedule), schedule.makespan) == ([], least)
