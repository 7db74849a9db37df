"""`patience`, and what a schedule says of its own search."""

import numpy as np
import pytest

from benchmarks.shop.made_up import factory, job_shop, on_shifts, works
from fastplan import InputError, plot, shop

SHOPS = {
    "plain": lambda: job_shop(10, 10),
    "shifts": lambda: on_shifts(job_shop(10, 10)),
    "factory": lambda: factory(6, 4, 1),
}


@pytest.mark.parametrize("make", [*SHOPS.values(), lambda: works(100, 5, 0.9)])
@pytest.mark.parametrize("objective", [None, {"flow_time": 0.1, "late_jobs": 3}])
def test_the_history_leads_from_the_first_schedule_to_the_last(make, objective):
    schedule = shop.solve(make(), objective=objective, iterations=5000, rng=1)
    seconds, value = schedule.history.T
    assert (np.diff([0, *seconds, schedule.seconds]) >= 0).all()
    assert (np.diff(value) < 0).all()
    assert value[0] == pytest.approx(shop.solve(make(), objective=objective, iterations=0).objective)
    assert (value[-1], schedule.history.flags.writeable) == (schedule.objective, False)


@pytest.mark.parametrize("make", SHOPS.values(), ids=SHOPS)
def test_patience_ends_a_search_that_has_no_other_limit(make):
    problem = make()
    first = shop.solve(problem, patience=0.2, rng=1)
    for schedule in first, shop.reschedule(problem, first, 1, patience=0.2, rng=1):
        assert schedule.status == "optimal" or schedule.seconds >= schedule.history[-1, 0] + 0.2
        assert shop.check(problem, schedule) == []


def test_patience_that_never_runs_out_changes_nothing():
    one, other = (shop.solve(factory(9, 4, 1), iterations=4000, rng=1, patience=each) for each in (None, 1e6))
    np.testing.assert_equal((one.start, one.history[:, 1]), (other.start, other.history[:, 1]))


@pytest.mark.parametrize("patience", [-1, float("nan"), "long"])
def test_bad_patience_is_named(patience):
    with pytest.raises(InputError, match="patience"):
        shop.solve(job_shop(3, 3), patience=patience)


def test_the_plot_shows_the_history_and_the_bound(tmp_path):
    schedule = shop.solve(job_shop(10, 10), iterations=5000, rng=1)
    steps, bound = plot.convergence(schedule, tmp_path / "search.png").axes[0].lines
    np.testing.assert_equal(steps.get_xydata(), [*schedule.history, [schedule.seconds, schedule.objective]])
    assert list(bound.get_ydata()) == [schedule.lower_bound] * 2
    assert (tmp_path / "search.png").read_bytes().startswith(b"\x89PNG")


def test_a_file_holds_no_history(tmp_path):
    problem = job_shop(3, 3)
    schedule = shop.dispatch(problem)
    assert schedule.history.tolist() == [[schedule.seconds, schedule.objective]]
    schedule.write(tmp_path / "plan.json")
    with pytest.raises(InputError, match="no history"):
        plot.convergence(shop.read_schedule(tmp_path / "plan.json", problem))
