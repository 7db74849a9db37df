"""The verdicts of `make bench-check`, on a mock clock."""

import json
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from click.testing import CliRunner
from fastplan._kernels.yardstick import churn

from benchmarks import check, quality, race, results
from benchmarks.reference import yardstick as reference
from benchmarks.registry import CASES

FIXTURES = Path(__file__).parent / "fixtures"
NAMES = TABU, DECODE, PDF = "shop.tabu", "codec.decode", "stats.pdf"


@pytest.fixture
def hundredths(monkeypatch):
    """The time that the yardstick and each of three kernels take: a number, or a function of the time."""
    costs = dict.fromkeys([*NAMES, "yardstick"], 1)
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now, process_time=lambda: clock.now)

    def call(name):
        clock.now += (costs[name](clock.now) if callable(costs[name]) else costs[name]) / 100

    cases = {name: replace(CASES[name], make=lambda _, name=name: name, kernel=call) for name in NAMES}
    monkeypatch.setattr(check, "CASES", cases)
    monkeypatch.setattr(check, "GUARDED", NAMES)
    monkeypatch.setattr(check, "time", clock)
    monkeypatch.setattr(race, "time", clock)
    monkeypatch.setattr(race, "yardstick", lambda: call("yardstick"))
    monkeypatch.setattr(quality, "scores", lambda: {"furnace": 1000})
    return costs


def run(baseline, *arguments):
    arguments = ["--baseline", str(baseline), *arguments]
    return CliRunner().invoke(check.main, arguments, env={"FASTPLAN_WORKERS": "1"}, catch_exceptions=False)


def slower(result):
    names = [line.split()[0] for line in result.output.splitlines() if line.endswith("SLOWER")]
    assert result.exit_code == bool(names)
    return names


def saved(folder, *prefixes):
    assert run(folder / "baseline.json", "--save", *prefixes).exit_code == 0
    return folder / "baseline.json"


@pytest.mark.parametrize(("size", "steps"), [(1, 5), (7, 0), (1000, 5000)])
def test_the_yardstick_agrees_with_its_reference(size, steps):
    assert churn(np.empty(size, np.uint32), steps) == reference.churn(size, steps)


def test_the_yardstick_does_the_work_that_baselines_were_taken_with():
    assert race.yardstick() == race.yardstick() == 2789918914


@pytest.mark.parametrize(
    ("kernel", "rest", "is_slower"),
    [
        pytest.param(1, 1, False, id="unchanged"),
        pytest.param(3, 3, False, id="a slower machine"),
        pytest.param(lambda now: 2 if now % 5 < 4 else 1, lambda now: 2 if now % 5 < 4 else 1, False, id="a noisy one"),
        pytest.param(lambda now: 2 if now < 250 else 1, 1, False, id="a kernel unlucky for 100 s after the save"),
        pytest.param(2, 1, True, id="twice as slow"),
        pytest.param(2, lambda now: 2 if now % 5 < 4 else 1, True, id="twice as slow, under noise"),
    ],
)
def test_a_slowdown_is_told_from_noise(hundredths, tmp_path, kernel, rest, is_slower):
    baseline = saved(tmp_path)
    hundredths |= dict.fromkeys(hundredths, rest) | {TABU: kernel}
    assert slower(run(baseline)) == [TABU] * is_slower


def test_a_slowdown_of_every_kernel(hundredths, tmp_path):
    baseline = saved(tmp_path)
    hundredths |= dict.fromkeys(NAMES, 2)
    assert slower(run(baseline)) == list(NAMES)


def test_one_kernel_is_judged_against_the_commit_before(hundredths, tmp_path):
    baseline = saved(tmp_path, TABU)
    hundredths[TABU] = 0.8
    assert "0.80 of its baseline time" in run(baseline, TABU, "--seconds", "1").output


def test_a_save_of_some_kernels_keeps_the_rest(hundredths, tmp_path):
    baseline = saved(tmp_path)
    hundredths |= {TABU: 2, PDF: 2}
    assert slower(run(saved(tmp_path, TABU))) == [PDF]
    assert results.load(baseline)["quality"] == {"furnace": 1000}


def test_kernels_that_are_new_gone_or_changed_leave_the_rest_to_judge(hundredths, tmp_path):
    baseline = saved(tmp_path)
    document = results.load(baseline)
    document["kernels"]["gone"] = document["kernels"].pop(PDF)
    document["kernels"][DECODE]["work"] = "other"
    baseline.write_text(json.dumps(document))
    hundredths |= dict.fromkeys(NAMES, 2)
    result = run(baseline)
    assert slower(result) == [TABU]
    assert f"Not judged, as the baseline has nothing to compare them with: {DECODE}; {PDF}." in result.output
    assert run(baseline, PDF).exit_code == 1


@pytest.mark.parametrize("prefixes", [[], [TABU]])
@pytest.mark.parametrize("fixture", ["baseline.json", "benchmarks.json", "baseline_compiled.json"])
def test_stored_measurements_judge_a_machine_of_another_speed(hundredths, fixture, prefixes):
    stored = results.load(FIXTURES / fixture)["kernels"]
    for name, entry in stored.items():
        check.CASES[name] = replace(check.CASES[name], work=entry["work"])
        hundredths[name] = 700 / entry["per_second"]
    hundredths["yardstick"] = hundredths[TABU] * stored[TABU]["ratios"].get(race.YARDSTICK, 0.1)
    result = run(FIXTURES / fixture, *prefixes)
    assert slower(result) == []
    assert ("median change" in result.output) == (fixture != "baseline_compiled.json")
    hundredths[TABU] *= 2
    assert slower(run(FIXTURES / fixture, *prefixes)) == [TABU]


def test_a_loss_of_quality():
    assert len(list(check.losses({"job shop": 1010, "factory": 1010}, {"job shop": 1000, "factory": 1000}))) == 1


def test_the_baseline_has_every_kernel_and_search():
    baseline = results.load(check.BASELINE)
    assert baseline["kernels"].keys() == check.Speeds(baseline["kernels"]).ratios.keys() == set(check.GUARDED)
    assert all(entry["ratios"].keys() == {race.YARDSTICK} for entry in baseline["kernels"].values())
    assert baseline["quality"].keys() == quality.SEARCHES.keys()
