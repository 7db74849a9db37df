"""The region, fitting, the interface and its refusals."""

import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.reference.stats import series
from fastplan import InputError
from fastplan.stats import GramCharlier, max_skew, sum_of

LAW = GramCharlier(10, 2, 0.6, 1.5)


def test_known_largest_skews():
    assert max_skew([0, 0.5, 1, 2, 3, 3.5, 4]) == pytest.approx([0, 0.4921, 0.75, 1.0191, 0.9951, 0.8115, 0], abs=5e-5)
    assert max_skew(np.linspace(0, 4, 4001)).max() == pytest.approx(1.049295, abs=1e-6)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.floats(0.01, 3.99), st.sampled_from([-1, 1]))
def test_the_density_touches_zero_on_the_border(kurtosis, sign):
    skew, z = sign * max_skew(kurtosis), np.linspace(-15, 15, 60_001)
    assert -1e-12 < np.polynomial.HermiteE([1, 0, 0, skew / 6, kurtosis / 24])(z).min() < 1e-6
    law, x = GramCharlier(1, 2, skew, kurtosis), z[::1000].tolist()
    np.testing.assert_allclose(law.pdf(x), series.pdf(x, *law.args), rtol=1e-9, atol=1e-16)
    np.testing.assert_allclose(law.cdf(x), series.cdf(x, *law.args), rtol=1e-9)


@pytest.mark.parametrize("method", ["mle", "MM"])
def test_fit_recovers_the_parameters(method):
    assert GramCharlier.fit(LAW.rvs(30_000, rng=0), method=method).args == pytest.approx(LAW.args, abs=0.1)


@pytest.mark.parametrize("kind", ["uniform", "exponential", "standard_cauchy"])
def test_fit_stays_inside_the_region(kind):
    data = getattr(np.random.default_rng(0), kind)(size=500)
    fits = [GramCharlier.fit(data), GramCharlier.fit(data, method="mm"), GramCharlier(data.mean(), data.std())]
    assert all(abs(fit.skew) <= max_skew(fit.kurtosis) for fit in fits)
    likelihoods = [fit.logpdf(data).sum() for fit in fits]
    assert likelihoods[0] >= max(likelihoods) - 1e-9


@pytest.mark.parametrize("law", [LAW, LAW.mean_of(4), LAW.sum_of_squares(4)], ids=repr)
def test_shapes_seeds_and_pickling(law):
    x = np.arange(12.0).reshape(3, 4).T
    assert law.cdf(x).shape == (4, 3)
    assert x[1, 2] == 9
    assert law.cdf(x)[1, 2] == pytest.approx(law.cdf(pd.Series([9]))[0])
    assert all(isinstance(value, float) for value in (law.pdf(9), law.ppf(0.2), law.rvs(), law.stats("k")))
    assert law.pdf([]).shape == law.ppf([]).shape == law.rvs(0).shape == (0,)
    np.testing.assert_equal(law.rvs((2, 3), rng=5), pickle.loads(pickle.dumps(law)).rvs((2, 3), random_state=5))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: GramCharlier(skew=-0.76, kurtosis=1), "largest skew allowed at kurtosis 1 is ±0.75,"),
        (lambda: GramCharlier(kurtosis=4.1), "kurtosis: .* from 0 to 4"),
        (lambda: GramCharlier(std=0), "std"),
        (lambda: GramCharlier(mean=np.nan), "mean"),
        (lambda: max_skew([1, -1]), r"kurtosis\[1\]"),
        (lambda: LAW.pdf([1, np.nan]), r"x\[1\]"),
        (lambda: LAW.ppf(1.5), "probability"),
        (lambda: LAW.mean_of(0), "n: "),
        (lambda: LAW.sum_of_squares(10**9), "limit"),
        (lambda: LAW.rvs(10**12), "limit"),
        (lambda: LAW.rvs(rng=1, random_state=1), "both"),
        (lambda: LAW.stats("x"), "letters"),
        (lambda: GramCharlier.fit([1, 2, 3]), "at least 4"),
        (lambda: GramCharlier.fit([2] * 9), "differ"),
        (lambda: GramCharlier.fit([1, 2, np.nan, 4, 5]), r"data\[2\]"),
        (lambda: sum_of([]), "at least one"),
        (lambda: sum_of([LAW, 3]), r"variables\[1\]"),
        (lambda: sum_of([LAW], weights=[1, 2]), "weights"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(InputError, match=message):
        call()
