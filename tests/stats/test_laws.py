"""The laws against their finite expansions in high precision, quadrature and simulation."""

import math
from decimal import Decimal, localcontext

import numpy as np
import pytest
from scipy import integrate
from scipy import stats as scipy_stats

from fastplan.stats import GramCharlier, max_skew, sum_of

SKEWED = GramCharlier(0, 1, 1, 2.4)
UNLIKE = [GramCharlier(3, 2, -0.7, 1), GramCharlier(-1, 0.5, 0, 4), GramCharlier(5, 1, 1, 2.4)]
LAWS = [
    GramCharlier(10, 2, -0.75, 1),
    GramCharlier(kurtosis=4),
    SKEWED.mean_of(3),
    SKEWED.mean_of(1000),
    SKEWED.sum_of_squares(2),
    SKEWED.sum_of_squares(1000),
    sum_of(UNLIKE, weights=[1, -2, 0.5]),
]


def power(coefficients, n):
    """Of a polynomial, by Miller's recurrence."""
    result, degree = [coefficients[0] ** n], len(coefficients) - 1
    for k in range(1, degree * n + 1):
        total = sum((j * (n + 1) - k) * coefficients[j] * result[k - j] for j in range(1, min(k, degree) + 1))
        result.append(total / (k * coefficients[0]))
    return result


@pytest.mark.parametrize("n", [1, 2, 5, 30, 1000])
@pytest.mark.parametrize(("skew", "kurtosis"), [(1, 2.4), (0, 4), (-0.14, 0.1)])
def test_mean_matches_its_hermite_expansion(n, skew, kurtosis):
    law = GramCharlier(0, math.sqrt(n), skew, kurtosis).mean_of(n)
    with localcontext(prec=400):
        weights = power([Decimal(1), 0, 0, Decimal(skew) / 6 / n / Decimal(n).sqrt(), Decimal(kurtosis) / 24 / n**2], n)
        for z in (-35, -12.5, -3, -0.25, 0, 1, 6.75, 30):
            hermite = [Decimal(1), Decimal(z)]
            for k in range(1, 4 * n):
                hermite.append(Decimal(z) * hermite[k] - k * hermite[k - 1])
            density = sum(w * h for w, h in zip(weights, hermite, strict=True))
            assert law.logpdf(z) == pytest.approx(float(density.ln()) + scipy_stats.norm.logpdf(z), abs=1e-10)
            if abs(z) > 3 and n == 1000:  # the normal part must be exact too, so integrate instead
                ends = sorted([z, z + math.copysign(6, z)])
                tail = integrate.fixed_quad(law.pdf, *ends, n=150)[0]
            else:
                excess = float(sum(w * h for w, h in zip(weights[1:], hermite, strict=False)))
                tail = scipy_stats.norm.sf(abs(z)) + math.copysign(1, z) * excess * scipy_stats.norm.pdf(z)
            assert (law.cdf(z) if z < 0 else law.sf(z)) == pytest.approx(tail, rel=1e-9, abs=0)


@pytest.mark.parametrize("n", [2, 4, 10, 60, 1000])
@pytest.mark.parametrize("kurtosis", [0.25, 4])
def test_squares_match_their_mixture(n, kurtosis):
    law = GramCharlier(5, 3, max_skew(kurtosis), kurtosis).sum_of_squares(n)
    with localcontext(prec=1500 if n > 100 else 700):
        q = Decimal(kurtosis) / 8
        weights = power([1 + q, -2 * q, q], n)
        for x in (n / 4, n * 7 / 8, n, n * 1.5, 3 * n, 2 * n + 900):
            half = Decimal(x) / 2
            term, total, density, upper = (-half).exp(), 0, 0, 0
            for j in range(5 * n // 2):  # χ² with 2j + 2 degrees has a Poisson term for its density
                total += term
                if j >= n // 2 - 1:
                    density += weights[j - n // 2 + 1] * term / 2
                    upper += weights[j - n // 2 + 1] * total
                term = term * half / (j + 1)
            exact = [density, upper, 1 - upper]
            with localcontext(prec=30):
                logs = [float((+each).ln()) for each in exact]
            assert [law.logpdf(x), law.logsf(x), law.logcdf(x)] == pytest.approx(logs, abs=1e-10)


@pytest.mark.parametrize("kurtosis", [0, 1, 4])
def test_one_square_folds_the_density(kurtosis):
    law, z = GramCharlier(kurtosis=kurtosis), np.array([1e-100, 0.01, 0.5, 0.999, 1, 2, 9, 30])
    np.testing.assert_allclose(law.sum_of_squares(1).pdf(z**2), law.pdf(z) / z, rtol=1e-10)
    np.testing.assert_allclose(law.sum_of_squares(1).sf(z**2), 2 * law.sf(z), rtol=1e-10)


@pytest.mark.parametrize("n", [1, 2, 3, 999])
def test_normal_squares_are_chi_squared(n):
    law, peer = GramCharlier().sum_of_squares(n), scipy_stats.chi2(n)
    x = [-1, 0, *peer.ppf([1e-100, 1e-9, 0.3, 0.6]), peer.isf(1e-200)]
    for method in ("pdf", "cdf", "sf"):
        np.testing.assert_allclose(getattr(law, method)(x), getattr(peer, method)(x), rtol=1e-10)


def test_known_values():
    assert [SKEWED.mean_of(n).pdf(0) for n in (2, 4, 30)] == pytest.approx([0.656458, 0.822811, 2.191118], abs=1e-6)
    assert GramCharlier(kurtosis=2).sum_of_squares(3).pdf(2) == pytest.approx(0.182446859, abs=1e-9)


def test_a_difference_is_a_convolution():
    first, second = UNLIKE[0], UNLIKE[2]
    y = np.linspace(-30, 40, 7001)
    for x in (-40, -3, 0, 2, 35):
        exact = integrate.trapezoid(first.pdf(x + y) * second.pdf(y), y)
        assert sum_of([first, second], weights=[1, -1]).pdf(x) == pytest.approx(exact, rel=1e-10, abs=0)


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_quantiles_invert_both_tails(law):
    q = np.array([1e-300, 1e-40, 1e-8, 0.01, 0.3, 0.5, 0.7, 0.999])
    np.testing.assert_allclose(law.cdf(law.ppf(q)), q, rtol=1e-9)
    np.testing.assert_allclose(law.sf(law.isf(q)), q, rtol=1e-9)
    assert tuple(law.ppf([0, 1])) == tuple(law.isf([1, 0])) == law.support()
    assert law.cdf([*law.interval(0.9), law.median()]) == pytest.approx([0.05, 0.95, 0.5])


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_moments_match_quadrature(law):
    nodes, weights = np.polynomial.legendre.leggauss(200)
    low, high = law.ppf(1e-25), law.isf(1e-25)
    x = low + (high - low) * (nodes + 1) / 2
    mass = law.pdf(x) * weights * (high - low) / 2
    assert [law.moment(r) for r in range(7)] == pytest.approx([mass @ x**r for r in range(7)], rel=1e-8, abs=1e-10)
    z = (x - law.mean()) / law.std()
    assert law.stats("mvsk") == pytest.approx([mass @ x, law.std() ** 2, mass @ z**3, mass @ z**4 - 3], abs=1e-7)
    assert mass @ z**2 == pytest.approx(1)


@pytest.mark.parametrize("law", [*LAWS, SKEWED.mean_of(5000)], ids=repr)
def test_samples_follow_the_law(law):
    assert scipy_stats.kstest(law.rvs(3000, rng=1), law.cdf).pvalue > 0.001


def test_simulated_means_and_squares():
    values = SKEWED.rvs((5000, 60), rng=2)
    assert scipy_stats.kstest(values.ravel(), SKEWED.cdf).pvalue > 0.001
    assert scipy_stats.kstest(values.mean(axis=1), SKEWED.mean_of(60).cdf).pvalue > 0.001
    assert scipy_stats.kstest((values**2).sum(axis=1), SKEWED.sum_of_squares(60).cdf).pvalue > 0.001


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_extreme_arguments(law):
    x = np.array([-np.inf, -1e300, -1e17, 1e17, 1e300, np.inf])
    assert not law.pdf(x).any()
    assert law.cdf(x).tolist() == (1 - law.sf(x)).tolist() == [0, 0, 0, 1, 1, 1]
    assert -np.inf < law.logpdf(1e17) < -1e16
