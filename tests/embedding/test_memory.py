"""`python -m benchmarks.embedding memory` makes the full 10,000 calls of each."""

import ctypes
import gc
import sys

import numpy as np
import pytest

from benchmarks.embedding import growth

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or not hasattr(ctypes.CDLL(None), "mallinfo2"), reason="needs glibc"
)

CALLS, ALLOWED = 5, 200  # bytes a call


@pytest.fixture(autouse=True, scope="module")
def _quick_collections():
    gc.collect()
    gc.freeze()
    yield
    gc.unfreeze()


def _is_flat(call):
    """Caches fill and then rest, but a leak shows in every round."""
    return any(growth(call, CALLS) < ALLOWED * CALLS for _ in range(40))


def test_calls_leave_no_memory_behind(call):
    assert _is_flat(call)


def test_a_leak_would_be_seen():
    kept = []
    assert not _is_flat(lambda: kept.append(np.empty(200)))
