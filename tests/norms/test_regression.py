import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from fastplan import InputError
from fastplan.norms._observations import read_observations
from fastplan.norms._regression import fit


@pytest.mark.parametrize("count", [1, 2, 5])
def test_agrees_with_statsmodels(count):
    rng = np.random.default_rng(count)
    points = rng.normal(5, 1, (30, count)) * 10.0 ** rng.integers(-2, 3, count)
    values = points[:, 0] / points[:, 0].std() + rng.normal(size=30)
    ours = fit({f"x{at}": each for at, each in enumerate(points.T)}, values, response="y")
    design = sm.add_constant(points)
    theirs = sm.OLS(values, design).fit()
    assert_allclose([ours.intercept, *ours.coefficients], theirs.params)
    assert_allclose([ours.intercept_error, *ours.standard_errors], theirs.bse)
    assert_allclose(ours.p_values, theirs.pvalues[1:])
    assert_allclose(ours.r**2, theirs.rsquared)
    high = theirs.get_prediction(design).conf_int(obs=True, alpha=0.1)[:, 1]
    assert_allclose(ours.predict(points) + ours.margins(points, 0.9), high)
    inverse = np.linalg.inv(np.corrcoef(values, points.T))
    assert_allclose(ours.partial_correlations, -inverse[0, 1:] / np.sqrt(inverse[0, 0] * np.diag(inverse)[1:]))


def test_refusals_name_the_factors():
    a, b, c, y = np.random.default_rng(0).normal(size=(4, 12))
    with pytest.raises(InputError, match="collinear factors: 'sum' follows from 'a', 'c',"):
        fit({"a": a, "b": b, "c": c, "sum": a + 2 * c + 1}, y, response="y")
    with pytest.raises(InputError, match="never varies: 'b'"):
        fit({"a": a, "b": np.full(12, 0.1)}, y, response="y")
    with pytest.raises(InputError, match=r"too few observations.*'a', 'b'.*at least 4, got 3"):
        fit({"a": a[:3], "b": b[:3]}, y[:3], response="y")


def test_a_constant_response_gives_no_nan():
    flat = fit({"a": np.arange(5.0)}, np.full(5, 2.0), response="y")
    assert (flat.r, flat.partial_correlations[0], flat.p_values[0]) == (0, 0, 1)


def test_missing_values_are_named(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("Grade;Minutes\nA;1,5\n;2\nB;\nB;4\n")
    with pytest.raises(InputError, match="row 4, column minutes: the value is missing"):
        read_observations(path, numbers=["minutes"], labels=["grade"])
    log = read_observations(path, numbers=["minutes"], labels=["grade"], missing="exclude")
    assert (log.excluded_rows, log.numbers["minutes"].tolist()) == ((3, 4), [1.5, 4])


@pytest.mark.parametrize("twin", ["Rail", "rail.", "\uff52ail"])
def test_two_spellings_of_a_label_are_refused(twin):
    with pytest.raises(InputError, match=r"row 3, column grade: .* looks like 'rail'"):
        read_observations({"grade": ["rail", "axle", twin]}, labels=["grade"])
