"""The verdicts of `make bench-check`, on given times."""

from dataclasses import replace
from itertools import cycle
from pathlib import Path

import pytest

from benchmarks import check, quality, results
from benchmarks.registry import CASES

CASE = CASES["shop.tabu"]
OLD = {"work": CASE.work, "ratios": {"reference": 100}}


@pytest.mark.parametrize(
    ("times", "is_slower"),
    [
        ([(1, 100)], False),
        ([(3, 300)], False),  # a slower machine
        ([(2, 100), (1, 100), (2, 100), (1, 100), (1.1, 100)], False),  # a noisy one
        ([(2, 100)], True),
        ([(2, 100), (1.2, 100), (2.2, 100)], True),
    ],
)
def test_a_slowdown_is_told_from_noise(times, is_slower):
    tries = cycle({"kernel": kernel, "reference": reference} for kernel, reference in times)
    assert check.is_slower(CASE, OLD, lambda: lambda: next(tries)) == is_slower
    assert not check.is_slower(replace(CASE, work="other"), OLD, None)


def test_a_loss_of_quality():
    assert len(list(check.losses({"job shop": 1010, "factory": 1010}, {"job shop": 1000, "factory": 1000}))) == 1


def test_the_baseline_has_every_kernel_and_search():
    baseline = results.load(check.BASELINE)
    works = {name: case.work for name, case in CASES.items() if case.reference}
    assert {name: entry["work"] for name, entry in baseline["kernels"].items()} == works
    assert baseline["quality"].keys() == quality.SEARCHES.keys()


def test_a_stored_baseline_opens():
    stored = results.load(Path(__file__).parent / "fixtures/benchmarks.json")
    assert stored["kernels"]["shop.tabu"]["ratios"]["reference"] > 1
