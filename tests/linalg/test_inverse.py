import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from benchmarks.linalg.made_up import system
from fastplan import InputError
from fastplan.linalg import InverseSampler, inverse_entries

METHODS = pytest.mark.parametrize(("method", "tolerance"), [("auto", 1e-4), ("walk", 0.03)])


@METHODS
@pytest.mark.parametrize("signed", [False, True])
def test_98_percent_lie_within_the_tolerance(method, tolerance, signed):
    a = system(400, signed=signed)
    rows, cols = (each[::15] for each in a.nonzero())
    found = inverse_entries(a, rows, cols, tolerance=tolerance, method=method, rng=1)
    misses = abs(found.values - np.linalg.inv(a.toarray())[rows, cols])
    assert found.converged
    assert np.mean(misses <= tolerance) >= 0.98
    assert 0.3 < np.sqrt(np.mean((misses / found.errors) ** 2)) < 1.2


@METHODS
@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(1, 7), st.integers(0, 10**6), st.sampled_from(["rows", "columns", "neither"]))
def test_agrees_with_the_dense_inverse(method, tolerance, size, seed, small_sums):
    random = np.random.default_rng(seed)
    a = system(size, 3, 0.7, signed=True, seed=seed).toarray()
    scale = random.uniform(0.5, 3, size) * random.choice([-1, 1], size)
    a = {"rows": scale[:, None] * a, "columns": a.T * scale, "neither": scale[:, None] * a / scale}[small_sums]
    sampler, exact, b, every = InverseSampler(a), np.linalg.inv(a), random.normal(size=size), np.arange(size)
    options = {"tolerance": tolerance * 2, "method": method, "rng": seed}
    for found, expected in [
        (sampler.entries(every, every[::-1], **options), exact[every, every[::-1]]),
        (sampler.entries(every, 0, **options), exact[:, 0]),
        (sampler.row(size - 1, **options), exact[-1]),
        (sampler.solution(b, every, **options), exact @ b),
    ]:
        assert found.converged
        assert (abs(found.values - expected) <= 5 * found.errors + 1e-14).all()


@pytest.mark.parametrize(
    "a",
    [
        [[1, -40, 0], [0, 1, -500], [0, 0, 1]],
        [[1, -3], [-0.2, 1]],
        2 * np.eye(30) - np.eye(30, k=1) - np.eye(30, k=-1),
    ],
)
def test_sums_of_one_and_more_can_converge(a):
    sampler, exact = InverseSampler(a), np.linalg.inv(a)
    for found in sampler.row(0, tolerance=1e-4, rng=0), sampler.entries(0, range(len(a)), tolerance=1e-4, rng=0):
        assert found.converged
        assert found.values == pytest.approx(exact[0], abs=1.5e-4)


def test_an_entry_that_no_walk_has_hit_has_not_converged():
    sampler, options = InverseSampler([[1, -1e-5], [0, 1]]), {"tolerance": 1e-6, "max_walks": 1000, "rng": 0}
    for found in sampler.entries(0, 1, method="walk", **options), sampler.row(0, method="walk", **options):
        assert (found.values[-1], found.walks[-1], found.converged) == (0, 1000, False)
        assert found.errors[-1] > 1e-5
    assert sampler.entries(0, 1, **options).values == pytest.approx([1e-5])


@pytest.mark.parametrize("cols", [[3, 3], [1, 2, 3, 4]])
def test_a_seed_repeats_for_any_workers_and_from_many_threads(cols):
    sampler = pickle.loads(pickle.dumps(InverseSampler(system(50))))

    def ask(workers):
        return sampler.entries(3, cols, tolerance=3e-3, method="walk", rng=5, workers=workers).values.tolist()

    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(ask, [1, 2, 3])) == [ask(1)] * 3


def test_a_call_takes_no_memory_in_proportion_to_the_matrix():
    sampler = InverseSampler(system(300_000, 2, 0.5))
    tracemalloc.start()
    sampler.entries(0, 0, tolerance=1e-3, rng=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 300_000


def test_results_and_inputs():
    a = sparse.coo_array(([1, 1, 4], ([0, 0, 1], [0, 0, 1])))
    found = pickle.loads(pickle.dumps(inverse_entries(a, [0, 1], [0, 1], tolerance=1e-9)))
    assert found.table()["value"].tolist() == [0.5, 0.25]
    assert not found.values.flags.writeable
    assert a.nnz == 3
    assert inverse_entries(a, [], [], tolerance=1).converged
    assert InverseSampler(a).solution([0, 0], [1], tolerance=1e-9).values == [0]


@pytest.mark.parametrize(
    ("a", "message"),
    [
        ([[1, -2], [-0.6, 1]], "series for the inverse diverges.*direct solver"),
        ([[1, -1], [-1, 1]], "series for the inverse diverges"),
        ([[1, -2, 0], [-2, 1, 0], [0, 0, 1]], "series for the inverse diverges"),
        ([[1, 2], [2, 1]], "series and its variance diverge"),
        (np.eye(4) - 0.6 * np.kron([[0, 1], [1, 0]], [[1, 1], [1, -1]]), "variance of the walks diverges.*direct"),
        ([[0, 1], [1, 0]], "row 0: the diagonal entry is 0"),
        ([[1, 2, 3]], "square"),
        ([[1, np.nan], [0, 1]], r"a\[0, 1\]"),
        (sparse.csr_array([[1, 0], [np.inf, 1]]), "row 1, column 0"),
        (sparse.eye_array(2) * 1j, "real numbers"),
        (sparse.coo_array((10**9, 10**9)), "limit"),
    ],
)
def test_refused_matrices(a, message):
    with pytest.raises(InputError, match=message):
        InverseSampler(a)


@pytest.mark.parametrize(
    "wrong",
    [
        {"rows": [2]},
        {"rows": [-1]},
        {"rows": [True]},
        {"cols": [0.5]},
        {"cols": [0, 1]},
        {"tolerance": 0},
        {"max_walks": 0},
        {"method": "walks"},
    ],
)
def test_refused_arguments(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        inverse_entries(np.eye(2), **{"rows": [0], "cols": [0], "tolerance": 0.1} | wrong)


def test_running_out_of_walks_after_pushing():
    found = inverse_entries(system(200), 0, 0, tolerance=1e-9, max_walks=100, rng=0)
    assert (found.walks[0], found.converged) == (100, False)
