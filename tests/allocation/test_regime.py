import pickle

import numpy as np
import pandas as pd
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from fastplan import InputError
from fastplan.allocation import optimize_regime

ARTICLE = {
    "gain": [1, 1, 1, -1],
    "upper": [2, 3, 3, 3],
    "a_eq": [[1, 1, -1, 1]],
    "b_eq": [4],
    "squares": [[1, 0, 0, 0], [0, 0, 1, 1]],
    "linear": [[-3, 1, 0, 0], [0, 0, 1, -3]],
    "constant": [0, 0],
    "start": [1, 2, 1, 2],
    "rng": 0,
}
REDUNDANT = {
    "a_eq": [[1, 1, -1, 1], [2, 2, -2, 2], [0, 0, 0, 0]],
    "b_eq": [4, 8, 0],
    "squares": [*ARTICLE["squares"], [1, 0, 1, 1]],
    "linear": [*ARTICLE["linear"], [-3, 1, 1, -3]],
    "constant": [0, 0, 0],
}


def one_curve(gain, upper, squares, linear, constant, start, **options):
    curve = {"squares": [squares], "linear": [linear], "constant": [constant]}
    return optimize_regime(gain, upper=upper, start=start, **curve, **{"rng": 0} | options)


@pytest.mark.parametrize("change", [{}, {"restarts": 0}, REDUNDANT, {"start": [1.00001, 2, 1, 2]}, {"upper": None}])
def test_the_articles_example(change):
    regime = pickle.loads(pickle.dumps(optimize_regime(**ARTICLE | change)))
    assert regime.value == pytest.approx(4, abs=1e-8)
    assert min(np.abs(regime.x - best).max() for best in ([2, 2, 1, 1], [2, 2, 0, 0])) < 1e-4
    assert regime.status == "optimal"
    assert regime.residual < 1e-9


@pytest.mark.parametrize(
    ("problem", "value"),
    [
        (([1, 1], 2, [1, -1], [0, 0], 0, [0, 0]), 4),  # no slope at the start
        (([0, 1], 3, [1, 1], [-2, -2], 1, [1, 0]), 2),  # from the bottom of a circle
        (([1, 1], 3, [1, 1], [-2, -2], 2, [1, 1]), 2),  # a single point
        (([1, 1], 1, [1, 0], [0, 0], 0, [0, 0]), 1),  # a double root
        (([3, 4], None, [1, 1], [0, 0], -1e12, [1e6, 0]), 5e6),
        (([3, 4], 1e9, [1, 1], [0, 0], -1e-8, [1e-4, 0]), 5e-4),
        (([0, 0], 1, [1, 1], [0, 0], -1, [1, 0]), 0),
        (([1, 2], [5, 0], [0, 0], [0, 0], 0, [1, 0]), 5),
    ],
)
def test_degenerate_starts_and_odd_units(problem, value):
    assert one_curve(*problem, restarts=0).value == pytest.approx(value, rel=1e-6)


def test_a_local_optimum_is_called_local():
    two_points = [1], 4, [1], [-4], 3, [1]
    stuck, best = one_curve(*two_points, restarts=0), one_curve(*two_points)
    assert (stuck.value, stuck.optimum, best.optimum) == (1, "local", "global")
    assert stuck.status == "feasible"
    assert stuck.bound == pytest.approx(3) == best.value


@pytest.mark.parametrize("seed", range(10))
def test_against_a_fine_grid(seed):
    random = np.random.default_rng(seed)
    (gain, a, b), start = random.normal(size=(3, 2)), random.uniform(0, 3, 2)
    b -= 3 * a
    constant = -(a @ start**2 + b @ start)
    x = np.linspace(0, 3, 100_001)
    square = b[1] ** 2 - 4 * a[1] * (a[0] * x**2 + b[0] * x + constant)
    x, root = x[square >= 0], np.sqrt(square[square >= 0])
    points = np.array([np.tile(x, 2), (np.append(root, -root) - b[1]) / (2 * a[1])])
    best = (gain @ points)[(points[1] >= 0) & (points[1] <= 3)].max()
    regime = one_curve(gain, 3, a, b, constant, start)
    assert best - 1e-7 <= regime.value <= min(best + 0.01, regime.bound)


@pytest.mark.parametrize("seed", range(3))
def test_feasible_and_the_same_for_any_workers(seed):
    random = np.random.default_rng(seed)
    (squares, linear), start, gain = random.normal(size=(2, 4, 10)), random.random(10), random.normal(size=10)
    constant = -(squares @ start**2 + linear @ start)
    problem = {"upper": 2, "squares": squares, "linear": linear, "constant": constant, "start": start}
    one = optimize_regime(gain, **problem, workers=1, rng=np.random.default_rng(seed))
    assert one.x.tolist() == optimize_regime(gain, **problem, workers=3, rng=one.seed).x.tolist()
    assert squares @ one.x**2 + linear @ one.x == pytest.approx(-constant, abs=1e-9)
    assert 0 <= one.x.min() <= one.x.max() <= 2
    assert gain @ start < one.value <= one.bound


def test_blas_gets_its_threads_back():
    optimize_regime(**ARTICLE)
    with threadpool_limits(2, "blas"):
        before = threadpool_info()
        optimize_regime(**ARTICLE)
        assert threadpool_info() == before


def test_names():
    squares = pd.DataFrame({"b": [1], "a": [1]}, index=["heat"])
    curve = {"squares": squares, "linear": {"heat": {}}, "constant": {"heat": -25}}
    table = optimize_regime({"a": 3, "b": 4}, upper={"b": 3}, start={"b": 0, "a": 5}, **curve).table()
    assert dict(zip(table["variable"], table["x"], strict=True)) == pytest.approx({"a": 4, "b": 3})
    with pytest.raises(InputError, match="misses quadratic equality 'heat' by -9"):
        optimize_regime({"a": 3, "b": 4}, upper=None, start=[4, 0], **curve)


@pytest.mark.parametrize(("squares", "linear"), [([1, 0], [0, -1]), ([1, -1], [0, 0]), ([0, 0], [1, -1])])
def test_an_endless_gain(squares, linear):
    with pytest.raises(InputError, match=r"unbounded.*variable 1"):
        one_curve([1, 0], None, squares, linear, 0, [1, 1], restarts=2)


@pytest.mark.parametrize("argument", [*list(ARTICLE)[:-1], "restarts"])
def test_junk(argument):
    cells = "x", np.nan, 10**400, -1e300, {"x": None}, [[]]
    for junk in "x", -1.5, [], *([cell] * count for cell in cells for count in (1, 2, 4)):
        with pytest.raises(InputError):
            optimize_regime(**ARTICLE | {argument: junk})
