import pickle

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from fastplan import InputError
from fastplan.norms import fit_remaining_time

OPTIONS = {"stages": ["load", "melt", "refine"], "charge": ["tonnes", "noise"], "measured": {"melt": "carbon"}}


def made_up(count, seed):
    tonnes, noise, carbon, *chance = np.random.default_rng(seed).normal(size=(6, count))
    load = 200 + 10 * tonnes + 20 * chance[0]
    melt = 150 + 0.5 * load + 15 * tonnes + 15 * chance[1]
    refine = 150 + 20 * carbon + 10 * chance[2]
    columns = {"tonnes": 430 + 15 * tonnes, "noise": noise, "carbon": 1 + carbon / 5}
    return pd.DataFrame({"load": load, "melt": melt, "refine": refine, **columns})


LOG = made_up(120, 0)


@pytest.mark.parametrize(("done", "known"), [(0, []), (1, ["load"]), (2, ["load", "melt", "carbon"])])
def test_against_statsmodels(done, known):
    model = pickle.loads(pickle.dumps(fit_remaining_time(LOG, **OPTIONS)))
    factors, stages = LOG[["tonnes", "noise", *known]], OPTIONS["stages"]
    oracle = sm.OLS(LOG[stages[done:]].sum(axis=1), sm.add_constant(factors)).fit()
    found = model.predict(factors, confidence=0.9)
    assert np.column_stack([found.low, found.high]) == pytest.approx(oracle.get_prediction().conf_int(True, 0.1))
    assert found.total == pytest.approx((oracle.fittedvalues + LOG[stages[:done]].sum(axis=1)).to_numpy())
    terms = pd.DataFrame(model.table()).groupby("checkpoint").get_group(found.checkpoints[0])
    assert terms[["coefficient", "standard_error"]].to_numpy() == pytest.approx(np.c_[oracle.params, oracle.bse])


def test_coverage():
    hits = []
    for seed in range(150):
        log = made_up(35, seed)
        found = fit_remaining_time(log[:15], **OPTIONS).predict(log[15:].drop(columns="refine"), confidence=0.9)
        hits.append((found.low <= log["refine"][15:]) & (log["refine"][15:] <= found.high))
    assert np.mean(hits) == pytest.approx(0.9, abs=0.025)


def test_each_heat_uses_its_last_checkpoint():
    model = fit_remaining_time(LOG, checkpoints=["melt"], **OPTIONS)
    charge = {"tonnes": 430, "noise": 0}
    melted = {**charge, "load": 200, "melt": 250, "carbon": 1}
    found = model.predict([charge, {**charge, "load": 200}, melted, {**melted, "refine": 140}])
    assert found.checkpoints == ("start", "start", "melt", "refine")
    assert found.elapsed.tolist() == [0, 0, 450, 590]
    assert found.remaining == pytest.approx([600, 600, 150, 0], abs=8)
    assert model.predict(melted).remaining[0] == pytest.approx(found.remaining[2])


def test_weak_factors_and_fixed_stages_are_left_out():
    assert fit_remaining_time(LOG, significance=0.001, **OPTIONS).equations["melt"].factors == ("carbon",)
    assert "load" not in fit_remaining_time(LOG.assign(load=200), **OPTIONS).equations["melt"].factors


def test_stages_alone():
    found = fit_remaining_time(LOG, stages=["load", "melt"]).predict({})
    assert found.remaining == pytest.approx([(LOG["load"] + LOG["melt"]).mean()])


@pytest.mark.parametrize(
    ("log", "options", "message"),
    [
        (LOG[:5], {}, "checkpoint 'melt': too few"),
        (LOG.assign(noise=2 * LOG["tonnes"]), {}, "collinear.*'noise'.*'tonnes'"),
        (LOG.assign(carbon=LOG["carbon"].shift()), {}, "column carbon: the value is missing"),
        (LOG.assign(melt=-1), {}, "column melt: expected a number of at least 0"),
        (LOG, {"checkpoints": ["mellt"]}, "did you mean 'melt'"),
        (LOG, {"stages": []}, "stages"),
    ],
)
def test_bad_logs(log, options, message):
    with pytest.raises(InputError, match=message):
        fit_remaining_time(log, **{**OPTIONS, **options})


@pytest.mark.parametrize(
    ("heat", "message"),
    [
        ({"melt": 250, "carbon": 1}, "column load.*later stage"),
        ({"load": 200, "melt": 250}, "column carbon.*checkpoint 'melt'"),
        ({"load": -5}, "column load"),
        ({"looad": 200}, "looad"),
    ],
)
def test_bad_running_heats(heat, message):
    with pytest.raises(InputError, match=message):
        fit_remaining_time(LOG, **OPTIONS).predict({"tonnes": 430, "noise": 0, **heat})
