from functools import cache

import pytest

from benchmarks.calls import SMALL, small_calls
from benchmarks.registry import CASES

CALLS = small_calls(CASES)


@cache
def _built(name):
    return CALLS[name]()


@pytest.fixture(params=CALLS)
def call(request):
    """Of each kernel and each solver."""
    return _built(request.param)


@pytest.fixture(params=SMALL)
def solver_call(request):
    return _built(request.param)


@pytest.fixture
def calls():
    return {name: _built(name) for name in CALLS}
