"""Shops with every feature at once, judged by `check` and by a simulation that shares nothing with it."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fastplan import shop
from tests.factories import factories
from tests.minute_by_minute import faults

objectives = st.none() | st.sampled_from(shop.OBJECTIVES) | st.just(dict.fromkeys(shop.OBJECTIVES, 0.5))


def assert_valid(tables, problem, schedule):
    assert shop.check(problem, schedule) == []
    assert faults(tables, schedule) == []


def objective_of(problem, schedule, objective):
    jobs = problem._plant.jobs
    end = np.array([schedule.end[schedule.job == job].max() for job in range(len(jobs.names))])
    late = end - jobs.due
    terms = {
        "makespan": end.max(),
        "tardiness": jobs.weight @ np.maximum(late, 0),
        "max_lateness": late.max() if np.isfinite(late).any() else 0,
        "late_jobs": jobs.weight @ (late > 1e-6),
        "flow_time": jobs.weight @ (end - jobs.release),
    }
    weights = {objective: 1} if isinstance(objective, str) else objective or {"makespan": 1, "tardiness": 1}
    return sum(weight * terms[name] for name, weight in weights.items())


@given(factories(), st.sampled_from(shop.RULES))
def test_dispatch(tables, rule):
    problem = shop.Shop.from_tables(**tables)
    schedule = shop.dispatch(problem, rule)
    assert_valid(tables, problem, schedule)
    assert schedule.objective == pytest.approx(objective_of(problem, schedule, None))


@given(factories(), objectives)
def test_solve(tables, objective):
    problem = shop.Shop.from_tables(**tables)
    schedule = shop.solve(problem, objective=objective, iterations=4000, rng=0)
    assert_valid(tables, problem, schedule)
    assert schedule.objective == pytest.approx(objective_of(problem, schedule, objective))
    assert (
        schedule.objective
        <= min(objective_of(problem, shop.dispatch(problem, rule), objective) for rule in shop.RULES) + 1e-6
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
    schedule = shop.solve(problem, iterations=1000, rng=0)
    for schedule in schedule, shop.reschedule(problem, schedule, round(schedule.makespan / 2), iterations=100, rng=0):
        assert shop.simulate(problem, schedule, spread=0, samples=2).makespans == pytest.approx(schedule.makespan)
        assert np.isfinite(shop.simulate(problem, schedule, spread=1, samples=20, rng=0).makespans).all()
