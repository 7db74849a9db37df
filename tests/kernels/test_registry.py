import pytest

from benchmarks.registry import CASES


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case.reference])
def test_a_kernel_agrees_with_its_reference(name):
    case = CASES[name]
    problem = case.make(False)
    case.assert_same(case.kernel(problem), case.kernel(problem))
    case.assert_same(case.kernel(problem), case.reference(problem))
