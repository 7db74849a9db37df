import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from fastplan import InfeasibleError, InputError, plot
from fastplan.production import fewest_workers, load_machines

RATES, PLAN = [[4, 2, 0], [3, 3, 1], [0, 2, 5], [1, 0, 4]], [120, 90, 150]
FRAME = pd.DataFrame(RATES, list("ABCD"), ["shaft", "gear", "hub"])


def replayed(rates, plan, idle, shares):
    load, rates = load_machines(rates, plan, idle=idle, shares=shares), np.array(rates, float)
    times, lengths, now = np.zeros(rates.shape), np.zeros(len(shares)), 0
    for regime in load.regimes:
        assert regime.duration > 0
        assert abs(regime.start - now) <= 1e-9 * load.duration
        assert len(regime.idle) >= idle[regime.shift]
        now += regime.duration
        lengths[regime.shift] += regime.duration
        times[list(regime.making), list(regime.making.values())] += regime.duration
    np.testing.assert_allclose((times * rates).sum(axis=0), plan, 1e-6)
    np.testing.assert_allclose(times, load.times, atol=1e-9 * load.duration)
    np.testing.assert_allclose(lengths, load.duration * np.array(shares), 1e-9)
    table = load.table()
    np.testing.assert_allclose(np.bincount(table["part"], table["quantity"], len(plan)), plan, 1e-6)
    return load.duration


def over_all_combinations(rates, plan, idle, shares):
    """A variable for each shift and each way to give every machine a part or none."""
    columns = [np.append(np.zeros(len(plan)), -np.array(shares))]
    for choice in itertools.product(range(len(plan) + 1), repeat=len(rates)):
        output = np.bincount(choice, np.pad(rates, ((0, 0), (1, 0)))[range(len(rates)), choice], len(plan) + 1)[1:]
        columns += [np.append(output, row) for row in np.eye(len(idle))[np.array(idle) <= choice.count(0)]]
    found = linprog(np.arange(len(columns)) == 0, A_eq=np.transpose(columns), b_eq=[*plan, *[0] * len(idle)])
    return found.fun if found.success else np.inf


@st.composite
def shops(draw):
    def some(least, most, count):
        return np.array(draw(st.lists(st.integers(least, most), min_size=count, max_size=count)))

    machines, parts, shifts = draw(st.integers(1, 4)), draw(st.integers(1, 3)), draw(st.integers(1, 3))
    rates, weights = some(0, 6, machines * parts).reshape(machines, parts), some(0, 4, shifts)
    weights[0] += not weights.any()
    return rates, some(0, 50, parts) * rates.any(axis=0), some(0, machines - 1, shifts), weights / weights.sum()


@pytest.mark.parametrize(
    ("idle", "shares", "duration"),
    [
        ([0], [1], 25.471698),
        ([1], [1], 30),
        ([2], [1], 45),
        ([0, 2], [0.5, 0.5], 31.034483),
        ([0, 1, 3], [0.5, 0.3, 0.2], 30.769231),
    ],
)
def test_known_values(idle, shares, duration):
    assert replayed(RATES, PLAN, idle, shares) == pytest.approx(duration, abs=1e-6)
    assert fewest_workers(RATES, PLAN, duration, shares=shares, idle=[*idle[:-1], 0]) == 4 - idle[-1]


@settings(max_examples=100, deadline=None, derandomize=True)
@given(shops())
def test_regimes_make_the_plan_in_the_least_time(shop):
    assert replayed(*shop) == pytest.approx(over_all_combinations(*shop))


@settings(max_examples=50, deadline=None, derandomize=True)
@given(shops(), st.sampled_from([1, 1.1, 1.5, 3]))
def test_workers_suffice_and_one_fewer_does_not(shop, slack):
    rates, plan, idle, shares = shop
    duration = slack * over_all_combinations(*shop)
    workers = fewest_workers(rates, plan, duration, shares=shares, idle=idle)
    for crew in range(max(workers - 1, 0), workers + 1):
        needed = over_all_combinations(rates, plan, [*idle[:-1], len(rates) - crew], shares)
        assert (needed <= duration * (1 + 1e-7)) == (crew == workers)


def test_keeping_the_idle_time_can_take_more_workers():
    assert fewest_workers([[2], [1]], [15], 10, shares=[0.5, 0.5]) == 0
    assert fewest_workers([[2], [1]], [15], 10, shares=[0.5, 0.5], keep_idle_time=True) == 1


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
def test_a_larger_shop_with_numbers_far_apart(unit):
    rng = np.random.default_rng(1)
    replayed(unit * 10 ** rng.uniform(-2, 2, (40, 50)), 10 ** rng.uniform(0, 4, 50), [3, 20, 39], [0.5, 0.3, 0.2])


@pytest.mark.parametrize("rates", [FRAME, {name: dict(row[row > 0]) for name, row in FRAME.iterrows()}])
@pytest.mark.parametrize("kind", [dict, pd.Series])
def test_names(rates, kind):
    plan = {"hub": 150, "shaft": 120, "gear": 90}
    load = load_machines(rates, kind(plan), idle={"night": 2, "day": 0}, shares={"day": 0.5, "night": 0.5})
    load = pickle.loads(pickle.dumps(load))
    assert load.duration == pytest.approx(31.034483)
    assert load.machines == tuple("ABCD")
    assert dict(pd.DataFrame(load.table()).groupby("part").quantity.sum()) == pytest.approx(plan)
    assert load.regimes[-1].shift == "night"
    assert not load.regimes[0].assignment.flags.writeable


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"shares": [0.5, 0.4]}, "sum to 0.9"),
        ({"shares": [0.5, 0.5], "idle": [1]}, "idle: expected one for each shift"),
        ({"idle": 4}, "fewer than the 4 machines"),
        ({"idle": [0, 1.5]}, "shift 1: expected a whole"),
        ({"idle": -1}, "idle"),
        ({"idle": []}, "at least one shift"),
        ({"plan": [1, 2]}, "plan: expected one for each part"),
        ({"plan": [1, -2, 3]}, "part 'gear'"),
        ({"plan": {"gears": 1}}, "did you mean 'gear'"),
        ({"rates": FRAME.assign(hub=0)}, "no machine makes part 'hub'"),
        ({"rates": FRAME.replace(5, np.nan)}, "machine 'C', part 'hub'"),
        ({"rates": [[1, 2, 3], [1, 2]]}, "machine 1: expected one for each part"),
        ({"rates": [1, 2, 3]}, "machine 0"),
        ({"rates": {}}, "at least one machine"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises(InputError, match=message):
        load_machines(**{"rates": FRAME, "plan": PLAN} | change)


def test_too_short_a_duration():
    with pytest.raises(InfeasibleError, match=r"takes 25\.47"):
        fewest_workers(RATES, PLAN, 25)


@pytest.mark.parametrize("plan", [PLAN, [0, 0, 0]])
def test_the_plot_has_a_bar_for_each_run(plan, tmp_path):
    load = load_machines(FRAME, plan, idle=[0, 2])
    bars = plot.regimes(load, tmp_path / "load.svg").axes[0].collections[0].get_paths()
    assert [bar.vertices[0, 0] for bar in bars] == list(load.table()["start"])
