"""The pytest-benchmark suite: every contender of every case."""

from functools import lru_cache

import pytest

from benchmarks.registry import CASES


@lru_cache(maxsize=1)
def made(name, full):
    return CASES[name].make(full)


@pytest.mark.parametrize(
    ("name", "contender"), [(name, who) for name, case in CASES.items() for who in case.contenders]
)
def test_speed(benchmark, pytestconfig, name, contender):
    case, problem = CASES[name], made(name, not pytestconfig.getoption("small"))
    benchmark.group = name
    rounds = {"warmup_rounds": 1, "rounds": 7} if contender == "kernel" else {"rounds": case.rounds}
    answer = benchmark.pedantic(case.contenders[contender], (problem,), **rounds)
    case.assert_same(case.kernel(problem), answer)
