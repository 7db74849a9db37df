import numpy as np
import pytest
from fastplan._kernels.shop import anneal, bounds, dispatch, precedence, projection, replay, tabu
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.reference.shop import anneal as plain_anneal
from benchmarks.reference.shop import bounds as plain_bounds
from benchmarks.reference.shop import dispatch as plain_dispatch
from benchmarks.reference.shop import precedence as plain_precedence
from benchmarks.reference.shop import projection as plain_projection
from benchmarks.reference.shop import replay as plain_replay
from benchmarks.reference.shop import tabu as plain_tabu
from benchmarks.reference.splitmix import SplitMix
from benchmarks.shop import cases
from fastplan.shop import RULES, Shop
from fastplan.shop._objective import Weights
from fastplan.shop._plan import Decisions, Plan
from tests.factories import factories
from tests.plain_shops import routes, shop_of

shops = routes().map(shop_of)
plants = factories().map(lambda tables: Shop.from_tables(**tables))


@settings(max_examples=50)
@given(plants, st.builds(Weights, *[st.sampled_from([1.0, 0.0])] * 5), st.integers(0, 2**63))
def test_annealing_times_its_trials_as_a_full_replay_does(shop, weights, seed):
    arguments = cases.to_anneal(shop, 150, weights, seed)
    best, moves, *decisions = cases.annealed(anneal, arguments)
    np.testing.assert_equal((best, moves, *decisions), cases.annealed(plain_anneal, arguments))
    tasks, goals = arguments[:2]
    assert goals.cost(Plan.of(tasks, Decisions(*decisions)).end) == pytest.approx(best)


@settings(max_examples=50)
@given(plants)
def test_replay(shop):
    arguments = cases.to_replay(shop, 3)
    np.testing.assert_equal(cases.replayed(replay, arguments), cases.replayed(plain_replay, arguments))


@given(shops | plants, st.sampled_from(RULES))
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
