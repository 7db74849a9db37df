import pickle
from itertools import combinations_with_replacement, product

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

from fastplan import InputError
from fastplan.norms._optimal import optimal_norms
from fastplan.norms._surface import Surface


def hammer(peaks, seed=0, noise=0.0, count=40):
    """Each condition peaks at a speed of 6."""
    rng = np.random.default_rng(seed)
    speed = rng.uniform(2, 8, count * len(peaks))
    output = np.repeat(peaks, count) * (1 - 0.01 * (speed - 6) ** 2 + rng.normal(0, noise, len(speed)))
    return {"part": np.repeat(list("ABCDE"[: len(peaks)]), count), "speed": speed, "output": output}


def test_the_articles_coefficients():
    result = optimal_norms(hammer([585, 680, 700, 760]), condition="part", controls={"speed": [2, 8]}, base="B")
    result = pickle.loads(pickle.dumps(result))
    assert result.coefficients.round(2).tolist() == [1.16, 1, 0.97, 0.89]
    assert_allclose(result.base_norm, 680)
    assert_allclose(result.table()["speed"], 6)


def test_the_articles_short_way():
    log = hammer([3.0])
    mean = log["output"].mean()
    rows = pd.DataFrame(log).to_dict("records")
    rows += [
        {"part": part, "speed": 4, "output": mean / k} for part, k in zip("BCDE", [0.9, 1.1, 1.15, 0.25], strict=True)
    ]
    result = optimal_norms(rows, condition="part", controls=["speed"], method="short")
    assert_allclose(result.norms, [3, 3.33, 2.72, 2.60, 12], atol=0.01)
    assert_allclose(result.coefficients, [1, 0.9, 1.1, 1.15, 0.25])
    assert list(result.optima) == ["A"]
    with pytest.raises(InputError, match="condition 'B': too few observations"):
        optimal_norms(rows, condition="part", controls=["speed"])


@pytest.mark.parametrize("seed", range(40))
def test_the_peak_beats_a_grid(seed):
    rng = np.random.default_rng(seed)
    surface = Surface(tuple("abc"), tuple(combinations_with_replacement(range(3), 2)))
    coefficients = rng.normal(size=9) - seed % 3 * np.array([0, 0, 0, 1, 0, 0, 1, 0, 1])
    low, high = -rng.random(3) * 2, rng.random(3) * 2
    best = surface.peak(coefficients, low, high)
    grid = np.array(list(product(*np.linspace(low, high, 15).T)))
    assert ((low <= best) & (best <= high)).all()
    assert surface.terms(best[None]) @ coefficients >= (surface.terms(grid) @ coefficients).max() - 1e-12


def test_another_criterion_agrees_with_statsmodels():
    rng = np.random.default_rng(1)
    log = pd.DataFrame({"fuel": rng.uniform(2600, 3400, 90), "scrap": rng.uniform(20, 40, 90)})
    log["minutes"] = 600 + 2e-4 * (log.fuel - 3180) ** 2 + log.scrap + rng.normal(0, 5, 90)
    log["cost"] = (log.fuel - 3060) ** 2 + log.scrap
    options = {"output": "minutes", "kind": "time", "controls": ["fuel"], "uncontrolled": "scrap"}
    result = optimal_norms(log, criterion="cost", **options)
    assert_allclose(result.settings["fuel"], 3060)
    fitted = smf.ols("minutes ~ fuel + I(fuel**2) + scrap", log).fit()
    theirs = fitted.get_prediction(pd.DataFrame({"fuel": [3060], "scrap": [log.scrap.mean()]}))
    assert_allclose(result.standard_errors, theirs.se_mean, rtol=1e-6)
    assert_allclose(result.norms + result.tolerances, theirs.conf_int(obs=True)[:, 1])
    assert_allclose(optimal_norms(log, **options).settings["fuel"], 3180, atol=30)
    assert optimal_norms(log, criterion="cost", average_of=9, **options).tolerances < result.tolerances / 2


def test_bounds_and_combined_conditions():
    log = hammer([100, 200]) | {"size": [7] * 80}
    result = optimal_norms(
        log,
        condition=["part", "size"],
        controls={"speed": [None, 5]},
        condition_bounds={"B / 7": {"speed": [9, 10]}},
        base=["B", 7],
    )
    assert_allclose(result.norms, [99, 182])
    assert (result.base, result.is_extrapolated.tolist()) == ("B / 7", [False, True])
    times = optimal_norms(log, condition="part", controls={"speed": [3, 7]}, kind="time")
    assert_allclose([times.norms, times.coefficients], [[91, 182], [1, 2]])


@pytest.mark.parametrize("method", ["full", "short"])
def test_intervals_cover(method):
    rng, hits = np.random.default_rng(0), []
    for seed in range(1, 401):
        log = hammer([100, 80], seed, noise=0.03)
        result = optimal_norms(log, condition="part", controls=["speed"], method=method, confidence=0.9)
        truth = 80 * (1 - 0.01 * (result.settings["speed"][1] - 6) ** 2)
        misses = [result.norms[1] - truth, result.coefficients[1] - 1.25, result.norms[1] - rng.normal(truth, 2.4)]
        reaches = [1.68 * result.standard_errors[1], 1.68 * result.coefficient_errors[1], result.tolerances[1]]
        hits.append(np.abs(misses) <= reaches)
    assert_allclose(np.mean(hits, axis=0), 0.9, atol=0.045)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"controls": {"speed": [5, 4]}}, "'speed': the low bound 5.0 is above"),
        ({"controls": {"speed": [0, float("inf")]}}, "finite number"),
        ({"controls": {"speed": [20, None]}}, "give both bounds"),
        ({"controls": {"speed": [50, 60]}}, "condition 'A': the fitted output is -"),
        ({"controls": {}}, "at least one"),
        ({"controls": list("abcdefghijklm")}, "the limit is 12"),
        ({"uncontrolled": "twice"}, "collinear factors: 'twice' follows from 'speed'"),
        ({"condition_bounds": {"Z": {}}}, "condition_bounds: expected one of 'A', 'B'"),
        ({"condition_bounds": {"B": {"sped": [1, 2]}}}, "did you mean 'speed'"),
        ({"condition_bounds": {"B": {"speed": [1, 2]}}, "method": "short"}, "not those of 'B'"),
        ({"goal": "most"}, "goal"),
    ],
)
def test_refusals(options, message):
    log = hammer([100, 80])
    with pytest.raises(InputError, match=message):
        optimal_norms(log | {"twice": 2 * log["speed"]}, **{"condition": "part", "controls": ["speed"]} | options)
