import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fastplan import InputError, shop
from tests.plain_shops import routes, shop_of


@given(routes(), st.sampled_from(shop.RULES))
def test_every_rule_gives_a_valid_schedule(routes, rule):
    problem = shop_of(routes)
    assert shop.check(problem, shop.dispatch(problem, rule)) == []


@pytest.mark.parametrize(
    ("rule", "sequence"), [("spt", "120"), ("atc", "120"), ("mwkr", "201"), ("slack", "201"), ("fifo", "012")]
)
def test_a_rule_orders_the_queue(rule, sequence):
    schedule = shop.dispatch(shop_of([[{0: 9}], [{0: 1}], [{0: 3}, {1: 7}]]), rule)
    queued = schedule.machine == 0
    assert "".join(map(str, schedule.job[queued][np.argsort(schedule.start[queued])])) == sequence


def test_an_operation_waits_for_a_much_faster_machine():
    schedule = shop.dispatch(shop_of([[{0: 2}], [{0: 1, 1: 50}]]), "fifo")
    assert (schedule.machine.tolist(), schedule.makespan) == ([0, 0], 3)


def test_an_operation_of_length_zero_does_not_wait_for_its_machine():
    schedule = shop.dispatch(shop_of([[{0: 10}], [{1: 2}, {0: 0}, {1: 1}]]))
    assert schedule.end.tolist() == [10, 2, 2, 3]


def test_fractions_add_up_exactly():
    assert shop.dispatch(shop_of([[{0: 40 / 60}]] * 12)).makespan == 8
    assert shop.dispatch(shop_of([[{0: 0.1}, {0: 0.2}]])).makespan == 0.3


def test_a_horizon_leaves_out_what_starts_after_it():
    problem = shop_of([[{0: 4}, {1: 4}, {0: 4}], [{1: 1}]])
    schedule = shop.dispatch(problem, horizon=5)
    assert (schedule.end.tolist(), schedule.unfinished) == ([4, 8, 1], ("0",))
    assert shop.check(problem, schedule) == []


def test_times_past_the_limit_are_refused():
    with pytest.raises(InputError, match="ticks"):
        shop_of([[{0: 2.0**61}, {0: 2.0**61}]])


def test_an_unknown_rule_is_refused():
    with pytest.raises(InputError, match="did you mean 'slack'"):
        shop.dispatch(shop_of([[{0: 1}]]), "slak")
