"""Shops with every feature at once, judged by `check` and by a simulation that shares nothing with it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fastplan import shop
from tests.factories import factories
from tests.minute_by_minute import faults, figures

objectives = st.none() | st.sampled_from(shop.OBJECTIVES) | st.just(dict.fromkeys(shop.OBJECTIVES, 0.5))


def assert_valid(tables, problem, schedule):
    assert shop.check(problem, schedule) == []
    assert faults(tables, schedule) == []


def value_of(tables, schedule, objective):
    terms = figures(tables, schedule)
    weights = {objective: 1} if isinstance(objective, str) else objective or {"makespan": 1, "tardiness": 1}
    return sum(weight * (terms[name] or 0) for name, weight in weights.items())


@given(factories(), st.sampled_from(shop.RULES))
def test_dispatch(tables, rule):
    problem = shop.Shop.from_tables(**tables)
    schedule = shop.dispatch(problem, rule)
    assert_valid(tables, problem, schedule)
    assert schedule.objective == pytest.approx(value_of(tables, schedule, None))


@given(factories(), objectives)
def test_solve(tables, objective):
    problem = shop.Shop.from_tables(**tables)
    schedule = shop.solve(problem, objective=objective, iterations=4000, rng=0)
    assert_valid(tables, problem, schedule)
    assert schedule.objective == pytest.approx(value_of(tables, schedule, objective))
    assert (
        schedule.objective
        <= min(value_of(tables, shop.dispatch(problem, rule), objective) for rule in shop.RULES) + 1e-6
        or schedule.status == "optimal"
    )
    again = shop.solve(problem, objective=objective, iterations=0, initial=schedule)
    np.testing.assert_array_equal(again.end, schedule.end)


@given(factories(), st.floats(0, 1))
def test_replanning_keeps_the_past_and_loses_nothing(tables, share):
    problem = shop.Shop.from_tables(**tables)
    old = shop.solve(problem, iterations=1000, rng=0)
    now = float(np.quantile(np.append(old.start, old.end), share, method="lower")) + (share > 0.5)
    kept = shop.reschedule(problem, old, now, iterations=0)
    assert kept.objective <= old.objective + 1e-6
    new = shop.reschedule(problem, old, now, iterations=2000, rng=0)
    assert_valid(tables, problem, new)
    past = old.start < now
    for column in "machine", "changeover", "start", "end":
        np.testing.assert_array_equal(getattr(new, column)[past], getattr(old, column)[past])
    assert (new.start[~past] >= now - 1e-6).all()


@settings(max_examples=50)
@given(factories())
def test_without_spread_the_simulation_is_the_schedule(tables):
    problem = shop.Shop.from_tables(**tables)
    first = shop.solve(problem, iterations=1000, rng=0)
    for schedule in first, shop.reschedule(problem, first, round(first.makespan / 2), iterations=100, rng=0):
        assert shop.simulate(problem, schedule, spread=0, samples=2).makespans == pytest.approx(schedule.makespan)
        assert np.isfinite(shop.simulate(problem, schedule, spread=1, samples=20, rng=0).makespans).all()


@settings(max_examples=15)
@given(factories(), objectives)
def test_any_number_of_workers_gives_the_same_schedule(tables, objective):
    problem = shop.Shop.from_tables(**tables)
    one, three = (shop.solve(problem, objective=objective, iterations=50_000, rng=1, workers=each) for each in (1, 3))
    for column in "machine", "start", "downtime_start", "iterations":
        np.testing.assert_array_equal(getattr(one, column), getattr(three, column))


@settings(max_examples=40)
@given(factories(), st.data())
def test_replanning_after_a_breakdown_and_a_new_job(tables, data):
    schedule = shop.solve(shop.Shop.from_tables(**tables), iterations=500, rng=0)
    unit, now = 60 if tables["settings"]["unit"] == "minutes" else 1, 0
    for name in "rush", "panic":
        now += data.draw(st.integers(0, 20)) * unit
        machine = data.draw(st.sampled_from(schedule.machine_names))
        breakdown = {"machine": machine, "start": now, "duration": 3 * unit}
        route = {"route": name, "step": 1, "resource": machine, "time": unit}
        tables = tables | {
            "downtime": [breakdown, *(tables["downtime"] or [])],
            "routes": [*tables["routes"], route],
            "jobs": [*tables["jobs"], {"name": name, "route": name, "due": now}],
        }
        problem, old = shop.Shop.from_tables(**tables), schedule
        schedule = shop.reschedule(problem, old, now, iterations=500, rng=0)
        assert_valid(tables, problem, schedule)
        is_cut = (old.machine == old.machine_names.index(machine)) & (old.end > now)
        kept = (old.start < now) & ~is_cut
        np.testing.assert_array_equal(schedule.start[:-1][kept], old.start[kept])
        assert (schedule.start[np.append(~kept, True)] >= now).all()
