"""The verdicts of `make bench-check`, on a mock clock."""

from pathlib import Path
from types import SimpleNamespace

import click
import pytest

from benchmarks import check, quality, race, results
from benchmarks.registry import CASES

FIXTURES = Path(__file__).parent / "fixtures"


@pytest.mark.parametrize(
    ("kernel", "yardstick", "is_slower"),
    [
        pytest.param(lambda now: 1, lambda now: 1, False, id="unchanged"),
        pytest.param(lambda now: 3, lambda now: 3, False, id="a slower machine"),
        pytest.param(lambda now: 2 if now % 5 < 4 else 1, lambda now: 2 if now % 5 < 4 else 1, False, id="a noisy one"),
        pytest.param(lambda now: 2 if now < 100 else 1, lambda now: 1, False, id="a kernel unlucky for long"),
        pytest.param(lambda now: 2, lambda now: 1, True, id="twice as slow"),
        pytest.param(lambda now: 2, lambda now: 2 if now % 5 < 4 else 1, True, id="twice as slow, under noise"),
    ],
)
def test_a_slowdown_is_told_from_noise(monkeypatch, kernel, yardstick, is_slower):
    clock = SimpleNamespace(now=0, monotonic=lambda: clock.now, process_time=lambda: clock.now)

    def taking(hundredths):
        return lambda: setattr(clock, "now", clock.now + hundredths(clock.now) / 100)

    monkeypatch.setattr(check, "time", clock)
    monkeypatch.setattr(race, "time", clock)
    monkeypatch.setattr(race, "yardstick", taking(yardstick))
    calls = {"changed": taking(kernel), "other": taking(yardstick)}
    assert check.slower_kernels(race.Race(calls), dict.fromkeys(calls, 1)) == ["changed"] * is_slower


def test_a_loss_of_quality():
    assert len(list(check.losses({"job shop": 1010, "factory": 1010}, {"job shop": 1000, "factory": 1000}))) == 1


def test_the_baseline_has_every_kernel_and_search():
    baseline = results.load(check.BASELINE)
    assert baseline["kernels"].keys() == {name for name, case in CASES.items() if case.reference}
    assert all(check.expected_ratio(baseline, name) > 0 for name in baseline["kernels"])
    assert baseline["quality"].keys() == quality.SEARCHES.keys()


@pytest.mark.parametrize("kernels", [{}, {"shop.tabu": {"work": "other", "ratios": {"yardstick": 1}}}])
def test_a_kernel_without_a_baseline_does_not_pass(kernels):
    with pytest.raises(click.ClickException, match=r"lacks shop\.tabu"):
        check.expected_ratio({"kernels": kernels}, "shop.tabu")


def test_stored_measurements_open():
    assert results.load(FIXTURES / "benchmarks.json")["kernels"]["shop.tabu"]["ratios"]["reference"] > 1
    assert check.expected_ratio(results.load(FIXTURES / "baseline.json"), "shop.tabu") > 0
