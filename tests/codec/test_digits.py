import re
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fastplan import InputError
from fastplan.codec import fold_digits, unfold_digits


def test_bobkos_49_digits_fold_to_24_and_6_separators():
    numbers = [9570124, 9570125, 9570386, 9570390, 1234567, 1234691, 1234693]
    text = fold_digits(numbers)
    assert text == "9570124,5,386,90,1234567,691,3"
    assert (sum(map(str.isdigit, text)), text.count(",")) == (24, 6)
    assert unfold_digits(text).tolist() == numbers


@pytest.mark.parametrize(("numbers", "text"), [([], ""), ([0], "0"), ([7, 7, 7], "7,,"), ([9, 100, 5], "009,100,005")])
def test_edges(numbers, text):
    assert fold_digits(numbers) == text
    assert unfold_digits(text).tolist() == numbers


@given(st.lists(st.integers(0, 300) | st.integers(0, 2**63 - 1), min_size=1), st.sampled_from([8, 10]))
def test_folding_drops_the_common_prefix(numbers, base):
    written = [f"{number:o}" if base == 8 else str(number) for number in numbers]
    padded = [each.zfill(max(map(len, written))) for each in written]
    tails = [re.fullmatch(r"(.*).* \1(.*)", f"{a} {b}")[2] for a, b in pairwise(["", *padded])]
    text = fold_digits(numbers, base=base, separator="ρ")
    assert text == "ρ".join(tails)
    assert unfold_digits(text, base=base, separator="ρ").tolist() == numbers


@pytest.mark.parametrize("text", [",1", "12,345", "12,-1", "123,1_0", "12, 3", "12,٣", "9" * 19, "1" * 5000, b"1"])
def test_bad_text_is_refused(text):
    with pytest.raises(InputError, match=r"^text"):
        unfold_digits(text)


@pytest.mark.parametrize("bad", [{"integers": [1, -1]}, {"base": 7}, {"separator": ""}, {"separator": "0"}])
def test_bad_arguments_are_named(bad):
    with pytest.raises(InputError, match=f"^{next(iter(bad))}"):
        fold_digits(**{"integers": [1], **bad})
