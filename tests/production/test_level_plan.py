import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.production.cases import programme
from benchmarks.production.peers import least_overload
from fastplan import InfeasibleError, InputError, plot
from fastplan.production import level_plan

ARTICLE = [10, 20, 15], [2, 1, 4], [2, 3, 20], [0.25] * 4


@st.composite
def programmes(draw):
    """Small whole numbers, so that zeros and equal ratios are common."""
    products = np.array(draw(st.lists(st.tuples(*[st.integers(0, 5)] * 3), min_size=1, max_size=8))).T
    periods = np.array([(1, 1), *draw(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), max_size=5))]).T
    return *products, *(periods / periods.sum(axis=1, keepdims=True))


def assert_sound(problem, plan):
    quantities, labour, cost, labour_shares, cost_shares = problem
    made = plan.quantities
    assert (made.data > 0).all()
    assert made.nnz <= np.count_nonzero(quantities) + 2 * (len(cost_shares) - 1)
    np.testing.assert_allclose(made.sum(axis=1), quantities, rtol=1e-12)
    np.testing.assert_allclose(cost @ made, quantities @ cost * cost_shares, rtol=1e-9, atol=1e-9)
    assert (labour @ made <= (1 + plan.overload + 1e-9) * (quantities @ labour) * labour_shares + 1e-9).all()
    binding = list(plan.binding)
    assert bool(binding) == (plan.overload > 0)
    np.testing.assert_allclose(plan.labour[binding], (1 + plan.overload) * plan.labour_targets[binding])


def test_the_known_values():
    plan = level_plan(*ARTICLE, [0.1, 0.2, 0.3, 0.4])
    assert (plan.overload, plan.binding) == (pytest.approx(0.216), (3,))
    assert level_plan(*ARTICLE, [0.2, 0.2, 0.3, 0.3]).overload == 0


@settings(max_examples=400)
@given(programmes())
def test_against_the_linear_program(problem):
    best = least_overload(*problem)
    if best == np.inf:
        with pytest.raises(InfeasibleError, match="period"):
            level_plan(*problem)
        return
    plan = level_plan(*problem)
    assert plan.overload == pytest.approx(best, abs=1e-8)
    assert_sound(problem, plan)
    rounded = level_plan(*problem, whole=True).quantities.toarray()
    np.testing.assert_array_equal(rounded, np.rint(rounded))
    np.testing.assert_array_equal(rounded.sum(axis=1), problem[0])
    assert np.abs(rounded - plan.quantities.toarray()).max() < 1 + 1e-9


def test_a_large_plan_and_its_whole_pieces():
    problem = programme(20_000, 52)
    assert_sound(problem, level_plan(*problem))
    whole = level_plan(*problem, whole=True)
    np.testing.assert_allclose(
        whole.cost_deviation, problem[2] @ whole.quantities / whole.cost.sum() - problem[4], atol=1e-12
    )
    assert 0 < np.abs(whole.cost - whole.cost_targets).max() < 2 * problem[2].max()


def test_names_are_matched_and_kept(tmp_path):
    quantities, labour = {"pump": 10, "$v^{$": 20, "fan": 15}, pd.Series({"fan": 4, "pump": 2, "$v^{$": 1})
    plan = level_plan(quantities, labour, [2, 3, 20], [0.25] * 4, {"Q1": 0.1, "Q2": 0.2, "$Q^{$": 0.3, "Q4": 0.4})
    plan = pickle.loads(pickle.dumps(plan))
    assert (plan.overload, plan.binding) == (pytest.approx(0.216), ("Q4",))
    assert pd.DataFrame(plan.table()).groupby("product").quantity.sum().to_dict() == pytest.approx(quantities)
    assert not plan.quantities.data.flags.writeable
    figure = plot.level_plan(plan, tmp_path / "plan.png")
    assert [label.get_text() for label in figure.axes[1].get_xticklabels()] == list(plan.periods)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cost_shares": [0.5, 0.4]}, "cost_shares: .* sum to 0.9"),
        ({"labour": [1, -1]}, "labour, product 'b'"),
        ({"cost": [np.nan, 1]}, "cost, product 'a'"),
        ({"cost": [1]}, "one for each product"),
        ({"cost": {"a": 1}}, "none for product 'b'"),
        ({"cost": {"a": 1, "b": 1, "c": 1}}, "unknown product 'c'"),
        ({"quantities": {"a": 1.5, "b": 1}, "whole": True}, "product 'a': expected whole pieces"),
        ({"quantities": 5}, "quantities"),
        ({"labour": [1e308, 1e308]}, "too large"),
    ],
)
def test_bad_input(changes, message):
    problem = {"quantities": {"a": 1, "b": 2}, "labour": [1, 1], "cost": [1, 2]}
    with pytest.raises(InputError, match=message):
        level_plan(**problem | {"labour_shares": [0.5, 0.5], "cost_shares": [0.5, 0.5]} | changes)
