import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

from fastplan import InputError
from fastplan.norms._composition import difficulty_by_regression
from fastplan.norms._difficulty import heats_needed
from fastplan.norms._grouping import difficulty_by_grouping

TRUTH = {"rail": 1.0, "axle": 1.005, "soft": 1.1, "mild": 1.105, "alloy": 1.25}


def ageing_log(seed, count=200):
    rng = np.random.default_rng(seed)
    grades = rng.choice(list(TRUTH), count, p=[0.4, 0.1, 0.25, 0.15, 0.1])
    ageing = 600 + 3 * (np.arange(count) // 10)
    return {"grade": grades, "duration": ageing * [TRUTH[each] for each in grades] * rng.lognormal(0, 0.05, count)}


def analysed_log(seed, count=80):
    rng = np.random.default_rng(seed)
    carbon, manganese = rng.uniform(0.1, 0.8, count), rng.uniform(0.3, 1, count)
    duration = 720 - 70 * carbon - 20 * manganese + rng.normal(0, 20, count)
    return {"grade": np.where(carbon > 0.3, "hard", "soft"), "C": carbon, "Mn": manganese, "duration": duration}


def test_the_articles_sample_sizes():
    assert [round(heats_needed(gap, std=48, base_error=3.8), 1) for gap in (20, 30, 40, 50)] == [46.5, 17.8, 9.5, 6.0]
    with pytest.raises(InputError, match="no number of heats"):
        heats_needed(9, std=48, base_error=3.8)


def test_the_articles_run_links_through_an_intermediate_base():
    grades = ["6sp"] * 2 + ["3kp"] * 4 + ["3ps"] + ["5ps"] * 2 + ["3sp", "rail", "3kp"]
    minutes = [700] * 2 + [716] * 4 + [670] + [712] * 2 + [785, 600, 630]
    result = difficulty_by_grouping({"grade": grades, "duration": minutes}, base="rail")
    assert_allclose(result.coefficients, [*(1.05 * np.array([700, 716, 670, 712, 785]) / 716), 1])
    assert result.links == (("3kp",), (), ("3kp",), ("3kp",), ("3kp",), ())


def test_grouping_agrees_with_statsmodels():
    log = pd.DataFrame(ageing_log(1)).assign(run=np.arange(200) // 10)
    ours = difficulty_by_grouping(log, base="alloy")
    theirs = smf.ols("np.log(duration) ~ grade + C(run)", log).fit()
    for at, name in enumerate(ours.grades):
        if name != "alloy":
            assert_allclose(np.log(ours.intervals[at]), theirs.conf_int().loc[f"grade[T.{name}]"])
            assert_allclose(ours.p_values[at], theirs.pvalues[f"grade[T.{name}]"])


def test_runs_follow_furnace_and_order():
    log = pd.DataFrame(ageing_log(2)).assign(heat=np.arange(200) % 100, run=np.arange(200) // 10)
    expected = difficulty_by_grouping(log).as_dict()
    mixed = log.assign(shop=np.arange(200) // 100).sample(frac=1, random_state=0)
    assert difficulty_by_grouping(mixed, furnace="shop", order="heat").as_dict() == pytest.approx(expected)
    assert difficulty_by_grouping(mixed, run="run").as_dict() == pytest.approx(expected)


def test_grouping_intervals_cover():
    hits = []
    for seed in range(200):
        result = difficulty_by_grouping(ageing_log(seed), base="rail", confidence=0.9)
        pairs = zip(result.grades, result.intervals, strict=True)
        hits += [low <= TRUTH[name] <= high for name, (low, high) in pairs if name != "rail"]
    assert 0.86 < np.mean(hits) < 0.94


def test_like_grades_merge():
    result = pickle.loads(pickle.dumps(difficulty_by_grouping(ageing_log(3, 1000))))
    groups = result.merge()
    assert list(map(set, groups.members)) == [{"rail", "axle"}, {"soft", "mild"}, {"alloy"}]
    assert (groups.centres, groups.doubtful, groups.heats.sum()) == (("rail", "soft", "alloy"), (), 1000)
    assert_allclose(groups.coefficients, [1, 1.1, 1.25], atol=0.015)
    assert_allclose(groups.standard_errors[2], result.standard_errors[result.grades.index("alloy")])
    assert len(result.merge(width=1).centres) == 1
    assert not result.coefficients.flags.writeable


def test_unlinked_grades_are_named():
    log = {"grade": [45, 45, "b", "c", "d", "c"], "duration": [10, 11, 12, 13, 14, 15]}
    with pytest.raises(InputError, match="links 'c', 'd' to the base grade '45'"):
        difficulty_by_grouping(log, base=45, run_length=3)
    result = difficulty_by_grouping(log, base=45, run_length=3, unlinked="exclude")
    assert (result.grades, result.excluded_grades, result.excluded_rows) == (("45", "b"), ("c", "d"), (4, 5, 6))


def test_one_grade_alone():
    result = difficulty_by_grouping({"grade": ["a"] * 3, "duration": [9, 10, 11]})
    assert (result.as_dict(), result.merge().members, result.table()["p_value"][0]) == ({"a": 1}, (("a",),), 1)


@pytest.mark.parametrize(
    ("durations", "options", "message"),
    [
        ([1, 2, 3], {}, "too few observations.*at least 4 heats, got 3"),
        ([1, None, 3], {}, "row 2, column duration: the value is missing"),
        ([1, 0, 3], {}, "row 2, column duration: expected a number above 0"),
        ([1, 2, 3], {"base": "z"}, "base: expected one of 'a', 'b', 'c'"),
        ([1, 2, 3], {"confidence": 95}, "confidence"),
        ([1, 2, 3], {"furnace": "grade"}, "named twice"),
    ],
)
def test_grouping_refusals(durations, options, message):
    with pytest.raises(InputError, match=message):
        difficulty_by_grouping({"grade": list("abc"), "duration": durations}, **options)


def test_the_articles_regression():
    correlations = np.eye(6)
    upper = [0.91, -0.08, -0.21, -0.28, -0.34, -0.02, -0.15, -0.26, -0.32, 0.16, -0.01, 0.06, 0.22, 0.14, 0.12]
    correlations[np.triu_indices(6, 1)] = correlations.T[np.triu_indices(6, 1)] = upper
    noise = np.random.default_rng(0).normal(size=(509, 6))
    standard = np.linalg.qr(noise - noise.mean(axis=0))[0] * 508**0.5 @ np.linalg.cholesky(correlations).T
    heats = standard * [0.25, 0.14, 0.04, 0.005, 0.003, 51.8] + [0.48, 0.65, 0.21, 0.019, 0.035, 676]
    names = ["C", "Mn", "Si", "P", "S", "t"]
    result = difficulty_by_regression(
        pd.DataFrame(heats, columns=names), composition=names[:5], duration="t", grade=None
    )
    assert_allclose(result.regression.coefficients, [-49.83, -31.92, 36.52, 711.22, 266.02], atol=0.005)
    assert (round(result.regression.intercept, 2), round(result.r, 3)) == (690.17, 0.350)


def test_quadratic_agrees_with_statsmodels():
    log = pd.DataFrame(analysed_log(0)).rename(columns={"C": "carbon"})
    ours = difficulty_by_regression(log, composition=["carbon", "Mn"], model="quadratic")
    theirs = smf.ols("duration ~ carbon + Mn + I(carbon**2) + I(Mn**2)", log).fit()
    assert_allclose(ours.regression.coefficients, theirs.params.iloc[1:])
    assert_allclose(ours.curvature_p_value, theirs.compare_f_test(smf.ols("duration ~ carbon + Mn", log).fit())[1])
    fitted = theirs.predict(log.groupby("grade").mean())
    assert ours.as_dict() == pytest.approx((fitted / fitted["hard"]).to_dict())


def test_intervals_of_new_grades_cover():
    new, hits = [{"grade": "new", "C": 0.05, "Mn": 0.4}], []
    for seed in range(400):
        result = difficulty_by_regression(
            analysed_log(seed), composition=["C", "Mn"], base={"C": 0.7, "Mn": 0.8}, new_grades=new, confidence=0.9
        )
        low, high = result.intervals[result.grades.index("new")]
        hits.append(low <= 708.5 / 655 <= high)
    assert 0.86 < np.mean(hits) < 0.94
    assert result.table()["extrapolated"].tolist() == [False, False, True, False]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"composition": ["C", "Mn", "Fe"]}, "collinear factors: 'Fe' follows from 'C', 'Mn'"),
        ({"composition": []}, "composition"),
        ({"new_grades": [{"grade": "soft", "C": 1}]}, "row 1: the grade 'soft' is already"),
        ({"new_grades": [{"grade": "odd", "C": 70}]}, "not above 0 for 'odd'"),
        ({"base": {"Mn": 1}}, "base.*C"),
    ],
)
def test_regression_refusals(options, message):
    log = analysed_log(0)
    with pytest.raises(InputError, match=message):
        difficulty_by_regression(log | {"Fe": 100 - log["C"] - log["Mn"]}, **{"composition": "C"} | options)
