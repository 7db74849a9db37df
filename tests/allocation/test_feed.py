import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from fastplan import InfeasibleError, InputError
from fastplan.allocation import feed_plan

GRAIN, LEGUME = "concentrates", "concentrates; legumes"
FEEDS = [
    dict(zip(("name", "groups", "units", "protein", "cost"), row, strict=True))
    for row in [
        ("rye", GRAIN, 1.14, 0.099, 3.24),
        ("wheat", GRAIN, 1.18, 0.14, 3.55),
        ("oats", GRAIN, 1, 0.085, 3.58),
        ("peas", LEGUME, 1.17, 0.195, 2.81),
        ("barley", GRAIN, 1.13, 0.095, 3.27),
        ("silage", "", 0.15, 0.011, 0.42),
        ("beet", "", 0.26, 0.012, 1.89),
        ("annual hay", "hay", 0.47, 0.068, 1.82),
        ("perennial hay", "hay", 0.42, 0.074, 1.5),
        ("annual green", "green", 0.16, 0.021, 0.42),
        ("perennial green", "green", 0.19, 0.029, 0.34),
        ("green maize", "green", 0.11, 0.012, 0.7),
        ("vetch", LEGUME, 1.1, 0.215, 3.53),
        ("beans", LEGUME, 1.29, 0.287, 2.06),
    ]
]
LIMITS = [
    {"nutrient": "units", "min": 26297.16},
    {"nutrient": "protein", "min": 2940.63},
    {"nutrient": "units", "group": "concentrates", "min": 5231.73, "max": 8221.29},
    {"nutrient": "units", "group": "silage", "min": 9342.38, "max": 17563.65},
    {"nutrient": "units", "group": "beet", "min": 1121.09, "max": 2615.87},
    {"nutrient": "units", "group": "hay", "min": 0, "max": 1414.04},
    {"nutrient": "units", "group": "green", "min": 0, "max": 966.64},
    {"nutrient": "units", "group": "legumes", "max": 0.4, "share_of": "concentrates"},
]


def changed(table, row, **cells):
    return [each | cells if at == row else each for at, each in enumerate(table)]


def test_the_articles_farm(tmp_path):
    pd.DataFrame(FEEDS).to_csv(tmp_path / "feeds.csv", sep=";", decimal=",", index=False)
    for feeds in FEEDS, tmp_path / "feeds.csv":
        plan = pickle.loads(pickle.dumps(feed_plan(feeds, pd.DataFrame(LIMITS))))
        assert plan.cost == pytest.approx(79897.24, abs=0.01)
        assert np.flatnonzero(plan.amounts).tolist() == [1, 5, 6, 8, 10, 13]
        known = [4180.32, 106848.34, 4311.88, 3366.76, 5087.58, 2549.24]
        assert plan.amounts[plan.amounts > 0] == pytest.approx(known, abs=0.01)
        assert plan.prices == pytest.approx([0, 38.182, -3.672, 0, 5.507, -3.156, -4.038, -5.376], abs=1e-3)
        assert plan.binding == ("", "min", "max", "", "min", "max", "max", "max")
        assert plan.limit_table()["level"][-1] == pytest.approx(0.4)
        assert not plan.prices.flags.writeable


def made_up_farm(seed):
    """Small whole numbers, so that ties and kinks are common."""
    random = np.random.default_rng(seed)
    feeds = [
        {"name": f"f{at}", "groups": "gh"[at % 2], "supply": [None, None, 2, 5][random.integers(4) * (at > 1)]}
        | {"cost": random.integers(0 if at > 1 else 3, 7), "a": random.integers(1, 4), "b": random.integers(1, 4)}
        for at in range(6)
    ]
    limits = [{"nutrient": "a", "group": "g", "max": 12}]
    for product in "pq":
        limits += [
            {"product": product, "nutrient": "a", "min": 6 * random.integers(1, 3)},
            {"product": product, "nutrient": "b", "min": 6 * random.integers(1, 3), "max": 60},
            {"product": product, "nutrient": "b", "group": "g", "share_of": "all", "max": 0.5},
        ]
    return feeds, limits


def least_cost(feeds, limits, moved=None):
    """By SciPy. `moved` is a limit, one of its sides, and the right-hand side to give it."""
    rows, sides = [], []
    for at, limit in enumerate(limits):
        content = np.array([feed[limit["nutrient"]] for feed in feeds])
        inside = np.array([limit.get("group") in (None, feed["groups"]) for feed in feeds])
        for side, sign in ("min", -1), ("max", 1):
            if side in limit:
                share, value = (limit[side], 0) if "share_of" in limit else (0, limit[side])
                rows.append(sign * np.kron([limit.get("product", p) == p for p in "pq"], content * (inside - share)))
                sides.append(sign * (moved[2] if moved and moved[:2] == (at, side) else value))
    for row, feed in zip(np.eye(len(feeds)), feeds, strict=True):
        if feed["supply"] is not None:
            rows.append(np.tile(row, 2))
            sides.append(feed["supply"])
    return linprog([feed["cost"] for feed in feeds] * 2, rows, sides, bounds=(0, 1e6)).fun


@pytest.mark.parametrize("seed", range(15))
def test_prices_and_ranges_against_solving_again(seed):
    feeds, limits = made_up_farm(seed)
    plan = feed_plan(feeds, limits)
    assert plan.cost == pytest.approx(least_cost(feeds, limits))
    assert plan.ration_table()["cost"].sum() == pytest.approx(plan.cost)
    for at, limit in enumerate(limits):
        side = min({"min", "max"} & set(limit), key=lambda key: (abs(limit[key] - plan.levels[at]), key))
        now = 0 if "share_of" in limit else limit[side]
        for value in now + 0.001, *np.clip(plan.price_ranges[at], -99, 99):
            expected = plan.cost + plan.prices[at] * (value - now)
            assert least_cost(feeds, limits, (at, side, value)) == pytest.approx(expected, abs=1e-6)
    for at, feed in enumerate(feeds):
        for cost in np.clip(plan.cost_ranges[at], 0, 99):
            expected = plan.cost + plan.amounts[at] * (cost - feed["cost"])
            assert least_cost(changed(feeds, at, cost=cost), limits) == pytest.approx(expected, abs=1e-6)
        for supply in [feed["supply"] + 0.001, *np.clip(plan.supply_ranges[at], 0, 99)] if feed["supply"] else []:
            expected = plan.cost + plan.supply_prices[at] * (supply - feed["supply"])
            assert least_cost(changed(feeds, at, supply=supply), limits) == pytest.approx(expected, abs=1e-6)


def test_the_plan_changes_just_beyond_a_cost_range():
    plan = feed_plan(FEEDS, LIMITS)
    for at, ends in enumerate(plan.cost_ranges):
        for cost in ends + np.array([-0.001, 0.001]):
            if 0 < cost < np.inf:
                assert feed_plan(changed(FEEDS, at, cost=cost), LIMITS).amounts != pytest.approx(plan.amounts)


def test_at_a_kink_the_price_is_that_of_one_more():
    feeds = [{"name": "own", "cost": 1, "supply": 5}, {"name": "bought", "cost": 3}]
    plan = feed_plan(feeds, [{"nutrient": "amount", "min": 5}] * 2)
    assert (plan.prices.tolist(), plan.supply_prices.tolist()) == ([3, 3], [0, 0])
    assert plan.price_ranges.tolist() == [[5, np.inf]] * 2


def test_an_exact_limit_on_a_trace_nutrient():
    plan = feed_plan([{"name": "salt", "cost": 2, "Se": 1e-10}], [{"nutrient": "se", "min": 1e-9, "max": 1e-9}])
    assert (plan.cost, plan.prices[0], plan.binding) == (pytest.approx(20), pytest.approx(2e10), ("both",))


def test_a_group_is_known_in_any_case():
    plan = feed_plan(changed(FEEDS, 13, groups="Concentrates.;LEGUMES; "), LIMITS)
    assert plan.cost == pytest.approx(79897.24, abs=0.01)


def test_conflicts_are_named():
    with pytest.raises(InfeasibleError, match=r"clash: at least 1121.09 of 'units' from 'beet' .*5\); the supply of 9"):
        feed_plan(changed(FEEDS, 6, supply=9), LIMITS)
    with pytest.raises(InfeasibleError, match=r"at least 2000 of 'units' from 'hay'.*at most 1414.04"):
        feed_plan(FEEDS, changed(LIMITS, 5, min=2000))


@pytest.mark.parametrize(
    ("feeds", "limits", "message"),
    [
        (FEEDS, changed(LIMITS, 1, nutrient="protien"), "row 2, column nutrient.*did you mean 'protein'"),
        (FEEDS, changed(LIMITS, 7, share_of="concentrate"), "did you mean 'concentrates'"),
        (FEEDS, changed(LIMITS, 7, max=40), "a fraction"),
        (changed(FEEDS, 0, suply=1), LIMITS, "did you mean 'supply'"),
        (changed(FEEDS, 0, name="oats"), LIMITS, "duplicate"),
        (changed(FEEDS, 3, groups="concentrates, legumes"), LIMITS, "split by ';'"),
        (changed(FEEDS, 13, name="Total"), LIMITS, "a row of totals"),
        ([], LIMITS, "at least one feed"),
        (FEEDS, None, "expected a table"),
    ],
)
def test_refusals(feeds, limits, message):
    with pytest.raises(InputError, match=message):
        feed_plan(feeds, limits)


@pytest.mark.parametrize("junk", ["x", -1, np.inf, 10**400, 1e300, [1], {}])
def test_junk_numbers(junk):
    for column in "cost", "supply", "units":
        with pytest.raises(InputError, match=f"row 1, column {column}"):
            feed_plan(changed(FEEDS, 0, **{column: junk}), LIMITS)
    for column in "min", "max", "group", "nutrient", "share_of":
        with pytest.raises(InputError, match=f"row 1, column {column}"):
            feed_plan(FEEDS, changed(LIMITS, 0, **{column: junk}))
