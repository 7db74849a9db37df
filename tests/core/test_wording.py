import pytest

from fastplan import InputError
from fastplan._core.options import amount, whole_number
from fastplan._core.wording import first_few, listed


def test_a_long_list_ends_in_a_count():
    assert listed(["a", 7], 2) == "'a', 7"
    assert listed(range(1002), 2) == "0, 1 and 1,000 more"
    assert first_few(["a, b", "c", "d"], 2, "; ") == "a, b; c; and 1 more"


@pytest.mark.parametrize("check", [amount, whole_number])
def test_a_number_too_long_to_print_is_refused(check):
    with pytest.raises(InputError, match=r"size: expected .* got a huge number"):
        check("size", -(10**5000))
