import sys
import threading

import pytest

from benchmarks.calls import LONG, SMALL
from benchmarks.embedding import delay_of_interrupt
from tests.embedding.contents import contents

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


@pytest.mark.parametrize("name", LONG)
def test_ctrl_c_ends_a_long_call_and_its_threads(name):
    small = SMALL[name.partition(",")[0]]()
    expected, call, threads = contents(small()), LONG[name](), set(threading.enumerate())
    delay = delay_of_interrupt(call, after=0.2)
    assert delay is not None, "the call is too short to interrupt"
    assert delay < 1
    assert set(threading.enumerate()) <= threads
    assert contents(small()) == expected
