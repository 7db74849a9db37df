import contextlib
import inspect
import pickle

import numpy as np
import pytest

from fastplan import FastplanError, InfeasibleError, InputError
from fastplan.upkeep import life_table, optimal_reliability, reliability_cost

VALVES = {
    "part": ["V", "E", "A"],
    "price": [80, 75, 16],
    "failure_rate": [0.284e-3, 0.405e-3, 0.376e-3],
    "count": [40, 92, 158],
    "hours": [312_000 / 40, 600_000 / 92, 1_100_000 / 158],
}
PUMP = {"part": "pump", "price": 100, "failure_rate": 1e-3, "hours": 4000}


def test_the_articles_prices_and_spares():
    result = reliability_cost(VALVES, target_rate=0.110e-3, overhead=0.05)
    assert result.prices == pytest.approx([128.5, 143.9, 29.6], abs=0.05)
    assert result.table()["present_spares"] == pytest.approx([89, 243, 414], abs=0.5)
    assert result.spares == pytest.approx([35, 66, 121], abs=0.7)
    assert result.cost_table()["present"][:2] == pytest.approx([31_920, 1596], rel=1e-3)
    assert result.cost_table()["new"][:2] == pytest.approx([17_630, 881], rel=0.01)


def test_the_articles_rates():
    result = reliability_cost(VALVES, target_survival=[0.8, 0.85, 0.9])
    assert result.failure_rates * 1e3 == pytest.approx([0.2231, 0.1625, 0.1054], abs=5e-5)


def test_targets_by_name_and_payback():
    result = reliability_cost([PUMP, PUMP | {"part": "fan"}], target_rate={"fan": 0.25e-3}, failure_cost=10)
    assert result.prices.tolist() == [100, 200]
    assert (result.investment, result.running_saving, result.saving) == pytest.approx((100, 230, 130))
    assert result.payback_years == pytest.approx(100 / 230)
    assert result.machine_survival == pytest.approx(np.exp(-1.25))


def test_the_closed_form_without_a_cost_of_failure():
    result = pickle.loads(pickle.dumps(optimal_reliability(PUMP)))
    assert result.failure_rates == pytest.approx([1 / 4000], rel=1e-12)
    assert result.curve_table()["total_cost"].argmin() == 3
    assert not result.failure_rates.flags.writeable


def random_part(rng):
    ranges = {"price": (5, 200), "failure_rate": (2e-4, 1e-3), "exponent": (0.1, 1.6), "failure_cost": (0, 900)}
    limits = {"count": int(rng.integers(1, 4)), "min_rate": 2e-5, "max_rate": 2e-3}
    return {name: rng.uniform(*ends) for name, ends in ranges.items()} | limits


def cost(part, rate):
    price = part["price"] * (part["failure_rate"] / rate) ** part["exponent"]
    return part["count"] * (0.4 * price + 3000 * rate * (1.05 * price + part["failure_cost"]))


OPTIONS = {"hours": 3000, "overhead": 0.05, "capital_charge": 0.4}


@pytest.mark.parametrize("seed", range(30))
def test_a_part_against_a_fine_grid(seed):
    part = random_part(np.random.default_rng(seed))
    grid = np.geomspace(2e-5, 2e-3, 100_001)
    result = optimal_reliability(part, **OPTIONS)
    assert result.total_cost == pytest.approx(cost(part, grid).min(), rel=1e-8)
    assert result.failure_rates[0] == pytest.approx(grid[cost(part, grid).argmin()], rel=1e-4)


@pytest.mark.parametrize("seed", range(6))
def test_a_machine_against_a_fine_grid_and_its_price_against_solving_again(seed):
    rng = np.random.default_rng(seed)
    one, other = parts = [random_part(rng) | {"min_rate": None} for _ in range(2)]
    free = optimal_reliability(parts, **OPTIONS)
    allowed = free.machine_rate / 2
    survival = np.exp(-1000 * allowed)
    result = optimal_reliability(parts, min_survival=survival, **OPTIONS)
    grid = np.geomspace(1e-7, 2e-3, 200_001)
    rest = (allowed - one["count"] * grid) / other["count"]
    assert result.total_cost == pytest.approx((cost(one, grid[rest > 0]) + cost(other, rest[rest > 0])).min())
    assert result.machine_survival == pytest.approx(survival)
    stricter = optimal_reliability(parts, min_survival=survival + 1e-7, **OPTIONS)
    assert result.survival_price == pytest.approx((stricter.total_cost - result.total_cost) / 1e-7, rel=1e-3)


def test_limits_and_a_demand_that_is_met_anyway():
    parts = [PUMP | {"min_rate": 5e-4}, PUMP | {"part": "fan", "hours": 10}, PUMP | {"part": "belt"}]
    result = optimal_reliability(parts, min_survival=0.01)
    assert (result.table()["limit"], result.survival_price) == (["min_rate", "max_rate", ""], 0)
    with pytest.raises(InfeasibleError, match="min_rate of 'pump':"):
        optimal_reliability(parts, min_survival=0.9)


@pytest.mark.parametrize("options", [{"capital_charge": 0}, {"exponent": 0}])
def test_free_reliability_has_no_optimum(options):
    with pytest.raises(InputError, match="part 'pump': the cost keeps falling"):
        optimal_reliability(PUMP, **options)


@pytest.mark.parametrize(
    ("parts", "options", "message"),
    [
        ({"price": 1}, {}, "got neither"),
        (PUMP | {"survival": 0.9}, {}, "got both"),
        ([PUMP, PUMP], {}, "duplicate"),
        ([PUMP, PUMP | {"part": "Total:"}], {}, "row of totals"),
        (PUMP, {"target_rate": {"pumps": 1}}, "did you mean 'pump'"),
        (PUMP, {"target_rate": 1, "target_survival": 0.5}, "got both"),
        (PUMP, {"target_survival": 90}, "below 1"),
    ],
)
def test_refusals(parts, options, message):
    with pytest.raises(InputError, match=message):
        reliability_cost(parts, **options)


JUNK = (
    None,
    "junk",
    -1,
    0,
    1e-320,
    1e-15,
    1e15,
    1e308,
    np.nan,
    np.inf,
    10**400,
    True,
    [],
    [[1]],
    [1, None],
    {},
    {"a": []},
)


@pytest.mark.parametrize("solver", [life_table, reliability_cost, optimal_reliability])
def test_junk_is_answered_or_refused(solver):
    row = {"hours": 5, "failed": 1} if solver is life_table else PUMP
    cells = [*row, "count", "running", "survival", "exponent", "failure_cost", "min_rate", "max_rate"]
    first, *options = inspect.signature(solver).parameters
    for junk in JUNK:
        calls = [{first: junk}, *({first: [row | {cell: junk}]} for cell in cells)]
        for arguments in calls + [{first: [row], option: junk} for option in options]:
            with contextlib.suppress(FastplanError):
                result = solver(**arguments)
                assert all(getattr(result, name)() for name in dir(result) if name.endswith("table"))
                assert np.isfinite([each for each in vars(result).values() if isinstance(each, float)]).all()
