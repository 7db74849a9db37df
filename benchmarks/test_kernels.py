"""The pytest-benchmark suite: every contender of every case, at full size."""

from functools import cache

import pytest

from benchmarks.registry import CASES


@cache
def full_size(name):
    return CASES[name].make(True)


@pytest.mark.parametrize(
    ("name", "contender"), [(name, who) for name, case in CASES.items() for who in case.contenders]
)
def test_speed(benchmark, name, contender):
    case, problem = CASES[name], full_size(name)
    benchmark.group = name
    answer = benchmark(case.contenders[contender], problem)
    case.assert_same(case.kernel(problem), answer)
