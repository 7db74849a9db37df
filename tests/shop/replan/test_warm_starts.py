"""A valid schedule is never made worse, wherever it has put its changeovers and downtimes."""

import random
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from fastplan import shop
from tests.minute_by_minute import faults
from tests.small_shops import OFFICE_HOURS, change, down, factory, job, spans, tables_of

A, B = job("A", ("M", 2, {"family": "a"})), job("B", ("M", 3, {"family": "b"}), after="A")


@pytest.mark.parametrize(
    ("changeover", "downtime", "start"),
    [
        (2, [down("M", 4, 2)], 6),  # before it
        (3, [down("M", 4, 2)], 7),  # on both sides
        (3, [down("M", 3, 1), down("M", 5, 1)], 7),  # in three pieces
        (3, [down("M", 3, 3), down("M", 4, 1), down("M", 5, 2)], 9),  # time that is down twice is lost once
        (2, [down("M", 5, 2, leeway=1)], 6),
    ],
)
def test_a_downtime_may_fall_within_a_changeover(changeover, downtime, start):
    tables = tables_of(A, B, changeovers=[change("M", "a", "b", changeover)], downtime=downtime)
    problem = shop.Shop.from_tables(**tables)
    for schedule in shop.dispatch(problem), shop.solve(problem, iterations=200, rng=0):
        assert spans(schedule)["B"] == [(start, start + 3)]
        assert shop.check(problem, schedule) == faults(tables, schedule) == []


@pytest.mark.parametrize("now", [1, 3, 4, 5, 6])
def test_replanning_counts_what_was_done_of_a_changeover_before_a_downtime(now):
    problem = factory(A, B, changeovers=[change("M", "a", "b", 2)], downtime=[down("M", 4, 2)])
    assert shop.reschedule(problem, shop.dispatch(problem), now, iterations=100, rng=0).makespan == 9


def planted(seed):
    """A shop, and a good schedule of it whose downtimes lie anywhere within their leeway."""
    draw = random.Random(seed)
    jobs = [
        job(f"J{k}", *((draw.choice("MN"), draw.randint(1, 4), {"family": "xyz"[(k + step) % 3]}) for step in range(3)))
        for k in range(3)
    ]
    free = [
        down(draw.choice("MN"), draw.randint(6, 40), draw.randint(1, 6), draw.randint(0, 6))
        for _ in range(draw.randint(1, 7))
    ]
    places = [row["start"] + draw.randint(-2 * row["leeway"], 2 * row["leeway"]) / 2 for row in free]
    tables = {
        "hours": draw.choice([None, OFFICE_HOURS]),
        "changeovers": [change(name, *pair, draw.randint(0, 6)) for name in "MN" for pair in permutations("xyz", 2)],
    }
    tables["machines"] = [{"name": name, "calendar": tables["hours"] and "hours"} for name in "MN"]
    fixed = [row | {"start": place, "leeway": 0} for row, place in zip(free, places, strict=True)]
    return factory(*jobs, downtime=free, **tables), shop.solve(
        factory(*jobs, downtime=fixed, **tables), iterations=300, rng=0
    )


@pytest.mark.parametrize("states_downtimes", [True, False])
@pytest.mark.parametrize("seed", range(40))
def test_no_operation_of_a_valid_schedule_ends_later(seed, states_downtimes):
    problem, old = planted(seed)
    old = old if states_downtimes else replace(old, downtime_start=np.empty(0))
    assert shop.check(problem, old) == []
    again = [shop.reschedule(problem, old, now, iterations=0) for now in np.linspace(0, old.makespan, 6).round()]
    for new in shop.solve(problem, initial=old, iterations=0), *again:
        assert shop.check(problem, new) == []
        assert (new.end <= old.end).all()
    assert (shop.simulate(problem, old, spread=0, samples=1).mean_end <= old.end[2::3] + 1e-6).all()
    better = shop.solve(problem, initial=old, iterations=300, rng=0)
    assert (shop.check(problem, better), better.objective <= old.objective) == ([], True)
    assert better.lower_bound <= shop.solve(problem, iterations=300, rng=0).objective
