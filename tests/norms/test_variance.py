import numpy as np
import pytest
import statsmodels.api as sm

from fastplan import InputError
from fastplan.norms import split_variance


def test_against_statsmodels():
    rng = np.random.default_rng(0)
    grade, time = rng.integers(4, size=200), np.linspace(0, 100, 200)
    minutes = 600 + 30 * grade + time + rng.normal(0, 20, 200)
    split = split_variance({"t": minutes, "g": grade}, duration="t", grade="g")
    oracle = sm.OLS(minutes, np.eye(4)[grade]).fit()
    assert split.time + split.chance == pytest.approx(oracle.scale)
    assert split.table()["share"][0] == pytest.approx(oracle.rsquared_adj)
    assert split.grade + split.time + split.chance == pytest.approx(split.total) == minutes.var(ddof=1)


def test_the_parts_are_recovered_within_their_errors():
    rng = np.random.default_rng(1)
    grade, time = np.arange(600) % 3, 50 * np.sin(np.arange(600) * np.pi / 100)
    logs = 700 + 30 * grade + time + rng.normal(0, 25, (300, 600))
    splits = [split_variance({"t": each, "g": grade}, duration="t", grade="g").table() for each in logs]
    found, errors = (np.array([each[column] for each in splits]) for column in ("variance", "standard_error"))
    truth = np.array([600, 1250, 625, 2475])
    assert found.mean(axis=0) == pytest.approx(truth, rel=0.02)
    assert np.mean(np.abs(found - truth) < 1.96 * errors, axis=0) == pytest.approx([0.95] * 4, abs=0.035)


def test_a_jump_at_a_repair_is_not_chance():
    split = split_variance({"t": [700, 702, 700, 600, 602, 600], "p": list("aaabbb")}, duration="t", period="p")
    assert (split.grade, split.chance) == (0, pytest.approx(2))


def test_no_part_is_negative_or_nan():
    assert split_variance([600, 700] * 5).time == 0
    assert split_variance([600] * 5).table()["share"].tolist() == [0] * 4


def test_refusals():
    with pytest.raises(InputError, match=r"too few.*3 heats of 3 grades"):
        split_variance({"t": [1, 2, 3], "g": list("abc")}, duration="t", grade="g")
    with pytest.raises(InputError, match="column g: the value is missing"):
        split_variance({"t": [1, 2, 3], "g": ["a", None, "a"]}, duration="t", grade="g")
