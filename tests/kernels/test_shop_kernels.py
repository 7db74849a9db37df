import numpy as np
from fastplan._kernels.shop import bounds, dispatch, precedence, projection, tabu
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.reference.shop import bounds as plain_bounds
from benchmarks.reference.shop import dispatch as plain_dispatch
from benchmarks.reference.shop import precedence as plain_precedence
from benchmarks.reference.shop import projection as plain_projection
from benchmarks.reference.shop import tabu as plain_tabu
from benchmarks.reference.splitmix import SplitMix
from benchmarks.shop import cases
from fastplan.shop import RULES
from tests.plain_shops import routes, shop_of

shops = routes().map(shop_of)


@given(shops, st.sampled_from(RULES))
def test_dispatch(shop, rule):
    arguments = cases.to_dispatch(shop, rule)
    np.testing.assert_equal(cases.dispatched(dispatch, arguments), cases.dispatched(plain_dispatch, arguments))


@given(shops, st.integers(0, 2**63))
def test_tabu(shop, seed):
    arguments = cases.to_search(shop, 60, seed)
    best, moves, order, choice = cases.searched(tabu, arguments)
    np.testing.assert_equal((best, moves, order, choice), cases.searched(plain_tabu, arguments))
    assert arguments[0].plan(order, choice).makespan == best


@given(shops)
def test_bounds_and_orders(shop):
    assert cases.bounded(bounds, shop._model) == cases.bounded(plain_bounds, shop._model)
    np.testing.assert_equal(cases.ordered(precedence, shop._model), cases.ordered(plain_precedence, shop._model))


@given(routes(times=st.integers(1, 10**6)).map(shop_of))
def test_projection_keeps_each_job_in_order(shop):
    midpoints = cases.projected(projection, shop._model)
    assert np.all(np.diff(midpoints)[np.diff(shop._model.job) == 0] >= 0)


def test_projection():
    model = cases.job_shop(9, 7, seed=3)._model
    np.testing.assert_equal(cases.projected(projection, model), cases.projected(plain_projection, model))


def test_splitmix_gives_its_published_stream():
    random = SplitMix(1234567)
    assert [random.bits() for _ in range(2)] == [6457827717110365317, 3203168211198807973]
