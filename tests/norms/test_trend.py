import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from statsmodels.stats.stattools import jarque_bera

from fastplan import InputError
from fastplan.norms import campaign_trend, check_randomness

X = np.arange(1, 121)
PARABOLAS = np.concatenate([637.9 - 1.068 * X + 0.009 * X**2, 702.8 - 0.831 * X + 0.006 * X**2])
PERIODS = ["I"] * 120 + ["II"] * 120


def test_the_articles_parabolas():
    log = {"t": PARABOLAS * np.tile([1, 1.1], 120), "p": PERIODS, "g": ["a", "b"] * 120}
    trend = campaign_trend(log, duration="t", period="p", grade="g", coefficients={"a": 1, "b": 1.1})
    terms = np.array([[curve.intercept, *curve.coefficients] for curve in trend.curves])
    assert terms == pytest.approx(np.array([[637.9, -1.068, 0.009], [702.8, -0.831, 0.006]]))
    assert trend.fastest_heats == (59, 69)
    assert trend.randomness.is_random


def test_against_pandas_and_statsmodels():
    log = pd.DataFrame({"t": PARABOLAS + np.random.default_rng(0).normal(0, 10, 240), "p": PERIODS})
    log.loc[[120, 150], "t"] = np.nan
    trend = campaign_trend(log, duration="t", period="p", missing="exclude")
    rolling = log.groupby("p")["t"].rolling(51, center=True, min_periods=1).mean()
    assert trend.moving_average == pytest.approx(rolling.to_numpy()[log["t"].notna()])
    oracle = sm.OLS(log["t"][120:].to_numpy(), np.vander(X, 3, increasing=True), missing="drop").fit()
    assert trend.curves[1].coefficients == pytest.approx(oracle.params[1:])
    assert trend.fitted_errors[120:] == pytest.approx(oracle.get_prediction().se_mean)
    assert pd.DataFrame(trend.table())["residual"][120:].to_numpy() == pytest.approx(oracle.resid)
    assert trend.randomness.is_random
    assert not campaign_trend(log, duration="t", degree=0, missing="exclude").randomness.is_random


def test_randomness():
    series = np.random.default_rng(1).normal(size=93)
    assert check_randomness(series).standard_error == pytest.approx(0.1, abs=0.005)
    assert check_randomness(series, lag=2).autocorrelation == pytest.approx(pd.Series(series).autocorr(2))
    assert check_randomness(series).normality_p_value == pytest.approx(jarque_bera(series)[1])
    assert not check_randomness(series[1:] + series[:-1]).is_random


def test_the_rate_of_false_alarms():
    alarms = [check_randomness(each).p_value < 0.05 for each in np.random.default_rng(2).normal(size=(1000, 93))]
    assert np.mean(alarms) == pytest.approx(0.05, abs=0.02)


def test_refusals():
    with pytest.raises(InputError, match="odd"):
        campaign_trend(PARABOLAS, window=50)
    with pytest.raises(InputError, match="period 'II': too few"):
        campaign_trend({"t": PARABOLAS[:123], "p": PERIODS[:123]}, duration="t", period="p")
    with pytest.raises(InputError, match="too few"):
        check_randomness([1, 2, 3])
    with pytest.raises(InputError, match=r"residuals\[1\]"):
        check_randomness([1, np.nan, 3, 4, 5])
