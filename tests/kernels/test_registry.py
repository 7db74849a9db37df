import pytest

from benchmarks.registry import CASES


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_a_kernel_agrees_with_its_reference(case):
    problem = case.make(False)
    case.assert_same(case.kernel(problem), case.reference(problem))
