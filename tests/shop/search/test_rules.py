"""Priority rules on shops with due dates and weights, and the programs of the two articles."""

import pytest

from fastplan import InputError, shop
from tests.small_shops import OFFICE_HOURS, factory, job, queue, spans

QUEUE = (
    job("A", ("M", 4), due=10),
    job("B", ("M", 3), (None, 20), due=25),
    job("C", ("M", 1), due=40, weight=2),
    job("D", ("M", 2), due=30, weight=2),
    job("E", ("M", 5)),
)


@pytest.mark.parametrize(
    ("rule", "sequence"),
    [("slack", "BADCE"), ("weight", "DCBAE"), ("edd", "ABDCE"), ("spt", "CDBAE"), ("mwkr", "BEADC"), ("fifo", "ABCDE")],
)
def test_a_rule_orders_the_queue(rule, sequence):
    assert queue(shop.dispatch(factory(*QUEUE), rule)) == sequence


def test_atc_puts_weight_for_time_first_unless_there_is_slack():
    jobs = job("A", ("M", 4), due=0), job("B", ("M", 4), due=0, weight=3), job("C", ("M", 1), due=500, weight=9)
    assert queue(shop.dispatch(factory(*jobs), "atc")) == "BAC"


def test_fifo_takes_the_longest_wait():
    jobs = job("A", ("M", 1), release=2), job("B", ("M", 1), release=1), job("C", ("M", 5))
    assert queue(shop.dispatch(factory(*jobs), "fifo")) == "CBA"


def test_slack_counts_the_time_that_machines_are_closed():
    machines = [{"name": "M"}, {"name": "N", "calendar": "hours"}]
    jobs = job("A", ("M", 1), (None, 30), due=100), job("B", ("M", 1), ("N", 20), due=100)
    assert queue(shop.dispatch(factory(*jobs, machines=machines, hours=OFFICE_HOURS))) == "BA"


def test_a_job_has_the_slack_of_those_that_wait_for_it():
    jobs = job("A", ("M", 1), due=9), job("B", ("M", 1)), job("C", ("N", 5), after="B", due=6)
    assert queue(shop.dispatch(factory(*jobs))) == "BA"


def test_jobs_that_arrive_overnight_compete_in_the_morning():
    jobs = job("A", ("M", 1), due=99), job("B", ("M", 1), release=8, due=10)
    assert queue(shop.dispatch(factory(*jobs, hours=OFFICE_HOURS))) == "BA"


@pytest.mark.parametrize("horizon", [24, "2026-03-03 00:00"])
def test_double_priority_plans_one_day(horizon):
    jobs = job("A", ("M", 4), ("N", 2), due=60), job("B", ("M", 5), ("N", 1), due=30), job("C", ("N", 2), due=90)
    problem = factory(*jobs, hours=OFFICE_HOURS, settings={"start": "2026-03-02"})
    day = shop.dispatch(problem, "slack", horizon=horizon)
    assert spans(day) == {"A": [(14, 35)], "B": [(9, 14), (14, 15)], "C": [(9, 11)]}
    assert (day.unfinished, day.makespan, shop.check(problem, day)) == (("A",), 35, [])
    assert spans(shop.reschedule(problem, day, 24, iterations=0)) == spans(shop.dispatch(problem))


def test_a_horizon_before_the_first_shift_leaves_nothing():
    problem = factory(job("A", ("M", 1)), hours=OFFICE_HOURS)
    schedule = shop.dispatch(problem, horizon=8)
    assert (spans(schedule), schedule.unfinished, shop.check(problem, schedule)) == ({}, ("A",), [])
    assert spans(shop.reschedule(problem, schedule, 8, iterations=0)) == {"A": [(9, 10)]}


@pytest.mark.parametrize("horizon", [-1, float("nan"), "soon", "2026-03-03", [1]])
def test_a_bad_horizon_is_refused(horizon):
    with pytest.raises(InputError, match="horizon"):
        shop.dispatch(factory(*QUEUE), horizon=horizon)


def test_local_exchanges_improve_on_urgency_classes():
    problem = factory(*QUEUE)
    classes = shop.dispatch(problem, "weight")
    better = shop.solve(problem, objective="tardiness", initial=classes, iterations=2000, rng=0)
    kept = shop.solve(problem, objective="tardiness", initial=classes, iterations=0)
    assert (queue(kept), kept.objective) == ("DCBAE", 1)
    assert (better.objective, better.status) == (0, "optimal")
