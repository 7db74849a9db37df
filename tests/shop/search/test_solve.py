import pickle
import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

from benchmarks.shop.made_up import flexible_shop, job_shop
from fastplan import InputError, shop
from tests.plain_shops import WHOLE, least_makespan, routes, shop_of

SHOPS = {
    "small": lambda: job_shop(12, 10),
    "flexible": lambda: flexible_shop(12, 8, 8, 2),
    "swept": lambda: job_shop(55, 55),
}


def entries(schedule):
    return schedule.machine.tolist(), schedule.start.tolist(), schedule.iterations


def test_the_three_parts_of_the_article():
    schedule = shop.solve(shop.Shop.from_arrays([[0, 1, 2]] * 3, [[7, 3, 2], [4, 8, 3], [3, 4, 5]]), iterations=1000)
    assert (schedule.makespan, np.argsort(schedule.start[::3]).tolist()) == (20, [2, 1, 0])


@given(routes(jobs=4, steps=3, machines=3, times=WHOLE))
def test_small_shops_reach_the_optimum_and_no_bound_passes_it(routes):
    schedule = shop.solve(shop_of(routes), iterations=5000, rng=0)
    assert schedule.lower_bound <= least_makespan(routes) == schedule.makespan
    assert (schedule.status == "optimal") == (schedule.lower_bound == schedule.makespan)


@given(routes(jobs=8, steps=6))
def test_every_schedule_is_valid(routes):
    problem = shop_of(routes)
    assert shop.check(problem, shop.solve(problem, iterations=12_000, rng=0)) == []


@pytest.mark.parametrize("make", SHOPS.values(), ids=SHOPS)
def test_workers_do_not_change_the_result(make):
    problem = make()
    one, *others = (shop.solve(problem, iterations=40_000, rng=7, workers=workers) for workers in (1, 2, 11))
    assert [entries(other) for other in others] == [entries(one)] * 2
    assert (shop.check(problem, one), one.iterations) == ([], 40_000)
    assert one.makespan < shop.solve(problem, iterations=0).makespan


def test_the_seed_repeats_a_run():
    problem = job_shop(12, 10)
    first = shop.solve(problem, iterations=3000)
    assert entries(shop.solve(problem, iterations=3000, rng=first.seed)) == entries(first)


def test_the_unit_of_time_does_not_change_the_result():
    days, milliseconds = (
        shop.solve(job_shop(12, 10, scale=scale), iterations=9000, rng=1) for scale in (1, 86_400_000)
    )
    np.testing.assert_array_equal(days.start * 86_400_000, milliseconds.start)


def test_a_met_bound_ends_the_run():
    schedule = shop.solve(job_shop(60, 5), iterations=10**12, rng=0)
    assert schedule.status == "optimal"


def test_the_first_schedule_is_completed_without_any_time():
    problem = job_shop(100, 20)
    assert shop.check(problem, shop.solve(problem, time_limit=0)) == []


def test_a_warm_start_is_never_lost():
    problem = flexible_shop(12, 8, 8, 2)
    good = shop.solve(problem, iterations=50_000, rng=0)
    for iterations in 0, 10:
        assert shop.solve(problem, initial=good, iterations=iterations).makespan <= good.makespan


def test_a_warm_start_with_wrong_times_is_mended():
    problem = job_shop(6, 6)
    good = shop.dispatch(problem)
    assert shop.check(problem, shop.solve(problem, initial=replace(good, start=-good.start), iterations=0)) == []


def test_progress_sees_valid_schedules_and_can_stop_the_run():
    problem, seen = job_shop(15, 15), []

    def progress(best):
        assert shop.check(problem, best) == []
        seen.append(best.objective)
        return len(seen) == 3

    assert shop.solve(problem, iterations=10**12, progress=progress).objective <= seen[-1]
    assert (len(seen), seen) == (3, sorted(seen, reverse=True))


def test_an_error_in_progress_leaves_no_thread_behind():
    calls = iter([False])
    with pytest.raises(KeyboardInterrupt):
        shop.solve(job_shop(15, 15), iterations=10**12, progress=lambda best: next(calls, None) is None and interrupt())
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("fastplan")]


def interrupt():
    raise KeyboardInterrupt


def test_shops_and_schedules_survive_pickling():
    problem = pickle.loads(pickle.dumps(job_shop(5, 5)))
    schedule = pickle.loads(pickle.dumps(shop.solve(problem, iterations=100)))
    assert (shop.check(problem, schedule), schedule.start.flags.writeable) == ([], False)


@pytest.mark.parametrize(
    "options",
    [
        {"time_limit": -1},
        {"time_limit": float("nan")},
        {"iterations": 1.5},
        {"workers": 0},
        {"rng": "seed"},
        {"objective": "speed"},
        {"progress": True},
        {"initial": shop.dispatch(job_shop(2, 2))},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        shop.solve(job_shop(3, 3), **options)
