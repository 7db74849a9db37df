import numpy as np
import pytest
from fastplan._kernels.network import risk, variates
from hypothesis import given, settings
from scipy import stats

from benchmarks.reference.network import risk as plain_risk
from fastplan import InputError
from fastplan.network import Network, critical_path, simulate
from fastplan.network._risk import Layout, shapes
from tests.projects import task_lists

ONE = Network.from_tasks(["a"], [1])


@pytest.mark.parametrize("peak", [0, 1e-4, 0.01, 0.25, 0.3, 0.5, 0.77, 0.999, 1])
@pytest.mark.parametrize("distribution", ["pert", "triangular"])
def test_a_duration_has_its_distribution(distribution, peak):
    drawn = (simulate(ONE, 2, 2 + 4 * peak, 6, distribution=distribution, samples=400_000, rng=1).lengths - 2) / 4
    law = stats.beta(1 + 4 * peak, 5 - 4 * peak) if distribution == "pert" else stats.triang(peak)
    assert 0 <= drawn.min() <= drawn.max() <= 1
    edges = law.ppf([0, 1e-4, 1e-3, *np.linspace(0.005, 0.995, 199), 1 - 1e-3, 1 - 1e-4, 1])
    assert stats.chisquare(np.histogram(drawn, edges)[0], len(drawn) * np.diff(law.cdf(edges))).pvalue > 1e-3


def test_a_narrow_estimate_and_a_fixed_one():
    assert simulate(ONE, 4.9, 5, 5.1, samples=100_000, rng=1).lengths.mean() == pytest.approx(5, abs=5e-4)
    assert set(simulate(ONE, 5, 5, 5).lengths) == {5}


def test_a_chain_adds_means_and_variances():
    chain = Network.from_arrows(range(30), range(1, 31))
    outcome, law = simulate(chain, 1, 2, 5, samples=100_000, rng=2), stats.beta(2, 4, 1, 4)
    assert outcome.lengths.mean() == pytest.approx(30 * law.mean(), abs=0.05)
    assert outcome.lengths.var() == pytest.approx(30 * law.var(), rel=0.02)
    assert (outcome.criticality == 1).all()


def test_parallel_tasks_multiply_their_distributions():
    outcome = simulate(Network.from_tasks(list("abcd"), 1), 0, 1, 4, distribution="triangular", samples=100_000, rng=3)
    assert stats.kstest(outcome.lengths, lambda x: stats.triang(0.25, 0, 4).cdf(x) ** 4).pvalue > 1e-3
    np.testing.assert_allclose(outcome.criticality, 0.25, atol=0.006)


@settings(max_examples=60)
@given(task_lists())
def test_against_the_critical_path_and_the_reference(project):
    network = Network.from_tasks(range(len(project[0])), *project)
    times, timing = network.durations, critical_path(network)
    fixed = simulate(network, times, times, times, samples=3)
    np.testing.assert_allclose(fixed.lengths, timing.length)
    np.testing.assert_array_equal(fixed.criticality, timing.critical)
    for is_pert in True, False:
        law, layout = (*shapes(network, times**2 / 3, times, times * 2), is_pert), Layout.of(network)
        fast = risk.sample(variates.Variates(*law), *layout, 150, 7)
        plain = plain_risk.sample(plain_risk.Variates(*law), *layout, 150, 7)
        np.testing.assert_allclose(fast[0], plain[0], rtol=1e-12)
        np.testing.assert_array_equal(fast[1], plain[1])


def test_a_seed_repeats_for_any_workers():
    network = Network.from_tasks(range(200), 1)
    first = simulate(network, 1, 2, 4, samples=25_000, workers=1)
    again = simulate(network, 1, 2, 4, samples=25_000, workers=3, rng=first.seed)
    np.testing.assert_equal((first.lengths, first.criticality), (again.lengths, again.criticality))
    assert len(set(first.lengths)) == 25_000


@pytest.mark.parametrize(
    ("estimates", "options", "message"),
    [
        ((2, 1, 3), {}, "task 'a': expected low <= mode <= high, got 2, 1, 3"),
        ((1, 2, np.inf), {}, "high, task 'a'"),
        ((), {}, "expected all three"),
        ((1, 2, 3), {"distribution": "normal"}, "pert, triangular"),
        ((1, 2, 3), {"samples": 10**12}, "limit"),
    ],
)
def test_bad_input(estimates, options, message):
    with pytest.raises(InputError, match=message):
        simulate(ONE, *estimates, **options)
