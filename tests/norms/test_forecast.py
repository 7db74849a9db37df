import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from fastplan import InputError
from fastplan.norms import forecast_duration, repair_corrections

ARTICLE = [675, 645, 650, 690, 675, 645, 720, 695, 665, 710, 705, 735, 695, 710, 680]
GRADES = {"duration": "minutes", "grade": "steel", "coefficients": {"plain": 1, "rail": 0.9, 45: 1.2}}


def test_the_known_values():
    forecast = forecast_duration(ARTICLE)
    assert forecast.past_average == pytest.approx(686.333, abs=5e-4)
    assert forecast.slope == pytest.approx(3.5536, abs=5e-5)
    assert forecast.mean == pytest.approx(716.54, abs=5e-3)
    assert forecast_duration(ARTICLE, in_progress=1).mean == pytest.approx(720.09, abs=5e-3)
    assert forecast_duration(ARTICLE, method="average").mean == pytest.approx(686.333, abs=5e-4)


@pytest.mark.parametrize("kind", [tuple, pd.Series, np.float32, np.int32])
def test_other_lists(kind):
    assert forecast_duration(kind(ARTICLE)).interval == forecast_duration(ARTICLE).interval


def test_a_file_and_the_result(tmp_path):
    (path := tmp_path / "log.csv").write_text("Minutes\n" + "\n".join(map(str, ARTICLE)))
    forecast = pickle.loads(pickle.dumps(forecast_duration(path, duration="minutes")))
    assert forecast.interval == forecast_duration(ARTICLE).interval
    assert not forecast.durations.flags.writeable
    assert "716.54" in repr(forecast)


def test_intervals_match_statsmodels():
    oracle = sm.OLS(ARTICLE[-9:], sm.add_constant(np.arange(9))).fit()
    forecast = forecast_duration(ARTICLE, window=9, ahead=3, in_progress=1, confidence=0.9)
    each = oracle.get_prediction(sm.add_constant([10, 11, 12])).conf_int(obs=True, alpha=0.1)
    assert np.column_stack([forecast.table()["low"], forecast.table()["high"]]) == pytest.approx(each)
    average = oracle.get_prediction([[1, 11]], weights=3).conf_int(obs=True, alpha=0.1)
    assert forecast.interval == pytest.approx(average[0])
    assert forecast.slope_error == pytest.approx(oracle.bse[1])


@pytest.mark.parametrize(("method", "slope"), [("line", 2), ("average", 0)])
def test_coverage(method, slope):
    options = {"coefficients": {"a": 0.7, "b": 1.5}, "planned_grades": ["a", "b"], "confidence": 0.8}
    hits = 0
    for heats in 700 + slope * np.arange(11) + np.random.default_rng(1).normal(0, 25, (1000, 11)):
        low, high = forecast_duration(heats[:8], in_progress=1, method=method, **options).interval
        hits += low <= heats[9:] @ [0.35, 0.75] <= high
    assert hits / 1000 == pytest.approx(0.8, abs=0.035)


def test_conversion_there_and_back():
    log = {"minutes": np.multiply(ARTICLE, [1, 0.9, 1.2] * 5), "steel": ["plain", "rail", 45] * 5}
    log["shop"] = ["full"] * 10 + ["repair"] * 5
    log["minutes"][10:] *= 0.98
    options = {**GRADES, "state": "shop", "corrections": {"full": 1, "repair": 0.98}}
    base = forecast_duration(ARTICLE)
    assert forecast_duration(log, **options).interval == pytest.approx(base.interval)
    planned = forecast_duration(log, planned_grades=["45", "rail"], planned_states="repair", **options)
    assert planned.durations == pytest.approx(base.durations * [1.2, 0.9] * 0.98)
    assert planned.table()["steel"] == ["45", "rail"]


def test_no_window_crosses_a_repair():
    log = {"t": [900] * 5 + ARTICLE, "p": [1] * 5 + [2] * 15}
    forecast = forecast_duration(log, duration="t", period="p", window=18)
    assert (forecast.window, forecast.mean) == (15, pytest.approx(forecast_duration(ARTICLE).mean))


def test_an_excluded_heat_keeps_its_place():
    forecast = forecast_duration([600, None, 620, 630, np.nan], missing="exclude")
    assert (forecast.mean, forecast.excluded_rows) == (pytest.approx(655), (1, 4))


def test_a_row_with_none_of_the_wanted_cells_is_still_a_heat(tmp_path):
    log = pd.DataFrame({"shift": list("abcde"), "t": [600, None, 620, 630, None]})
    log.to_csv(path := tmp_path / "log.csv", index=False)
    for table in (log, log[["t"]], log.to_dict("list"), log.to_dict("records"), path):
        assert forecast_duration(table, duration="t", missing="exclude").mean == pytest.approx(655)
        with pytest.raises(InputError, match="column t: the value is missing"):
            forecast_duration(table, duration="t")


@pytest.mark.parametrize("method", ["line", "average"])
def test_the_backtest_replays_real_forecasts(method):
    minutes = 700 + np.random.default_rng(2).normal(0, 10, 60).cumsum()
    minutes[20] = np.nan
    log = pd.DataFrame({"t": minutes, "p": [1] * 35 + [2] * 25})
    options = {"duration": "t", "period": "p", "in_progress": 1, "method": method, "missing": "exclude"}
    ends = [*range(10, 18), *range(22, 33), *range(38 if method == "line" else 37, 58)]
    outcomes = np.array([minutes[end + 1 : end + 3].mean() for end in ends])
    past = np.array([[forecast_duration(log[:end], window=w, **options).mean for end in ends] for w in (4, 10)])
    errors = np.sqrt(np.mean((past - outcomes) ** 2, axis=1))
    forecast = forecast_duration(log, window="best", windows=[10, 4], **options)
    assert forecast.backtest.errors == pytest.approx(errors)
    assert forecast.backtest.correlations == pytest.approx([np.corrcoef(each, outcomes)[0, 1] for each in past])
    assert forecast.window == (4, 10)[np.argmin(errors)]


def test_a_wandering_level_gets_a_shorter_window():
    noise = np.random.default_rng(3).normal(0, 5, 600)
    steady, wandering = (forecast_duration(900 + each, window="best").window for each in (noise, noise.cumsum()))
    assert wandering < 20 < 35 < steady


@pytest.mark.parametrize(
    ("log", "options", "message"),
    [
        ([], {}, "too few"),
        ([600, 610], {}, "too few.*3 heats, got 2"),
        ([600, np.nan, 610, 620], {}, r"durations\[1\].*missing"),
        ([600, -1, 610], {}, r"durations\[1\].*above 0"),
        ([600, np.inf, 610], {}, r"durations\[1\]"),
        ({"t": ARTICLE}, {}, "`duration` must name"),
        ({"t": [1, None, 3, 4]}, {"duration": "t"}, "row .*column t.*missing"),
        ({"minutes": [1, 2, 3], "steel": ["plain", "x", "y"]}, GRADES, "no value for the grade 'x', 'y'"),
        ({"t": [1, 2, 3], "g": list("aab")}, {"duration": "t", "grade": "g"}, "coefficients: expected a dict"),
        (
            {"t": [1, 2, 3, None], "p": list("aaab")},
            {"duration": "t", "period": "p", "missing": "exclude"},
            "period 'b': too few",
        ),
        (ARTICLE, {"coefficients": {"a": 1}}, "nothing to convert"),
        (ARTICLE, {"coefficients": {"a": 0}, "planned_grades": "a"}, "grade 'a'"),
        (ARTICLE, {"coefficients": {"a": 1}, "planned_grades": ["a"]}, "one for each heat ahead"),
        (ARTICLE, {"ahead": 0}, "ahead"),
        (ARTICLE, {"ahead": 10**12}, "limit"),
        (ARTICLE, {"window": 2}, "window"),
        (ARTICLE, {"windows": [5]}, "only with"),
        (ARTICLE, {"window": "best", "windows": [14]}, "too few observations to back-test"),
        (ARTICLE, {"confidence": 95}, "confidence"),
    ],
)
def test_refusals(log, options, message):
    with pytest.raises(InputError, match=message):
        forecast_duration(log, **options)


def test_corrections_match_statsmodels():
    rng = np.random.default_rng(4)
    grade, state = rng.integers(4, size=90), rng.integers(3, size=90)
    minutes = (600 + 40 * grade) * (1 - 0.02 * state) + rng.normal(0, 20, 90)
    found = repair_corrections({"t": minutes, "g": grade, "s": state}, duration="t", state="s", grade="g", base=0)
    oracle = sm.OLS(np.log(minutes), np.hstack([np.eye(3)[state][:, 1:], np.eye(4)[grade]])).fit()
    order, ratios = [found.states.index(name) for name in "12"], np.exp(oracle.params[:2])
    assert found.as_dict() == pytest.approx({"0": 1, "1": ratios[0], "2": ratios[1]})
    assert found.standard_errors[order] == pytest.approx(ratios * oracle.bse[:2])
    assert found.p_values[order] == pytest.approx(oracle.pvalues[:2])


@pytest.mark.parametrize(
    ("grades", "message"), [("aaabb", "no grade links the state 'y' to 'x'"), ("abcad", "too few")]
)
def test_corrections_that_the_log_cannot_give(grades, message):
    log = {"t": [5, 6, 7, 8, 9], "g": list(grades), "s": list("xxxyy")}
    with pytest.raises(InputError, match=message):
        repair_corrections(log, duration="t", state="s", grade="g")
