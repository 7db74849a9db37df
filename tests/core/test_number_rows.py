from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fastplan import InputError
from fastplan._core import number_rows

numbers = st.integers(0, 10**17) | st.integers(-5, 99) | st.floats(allow_nan=False)


@given(st.lists(st.lists(numbers, max_size=5), max_size=6), st.integers(1, 60), st.sampled_from([" ", "\t", "   "]))
def test_rows_read_back_wherever_the_blocks_are_cut(rows, block, blank):
    text = "\n".join(blank.join(map(str, row)) for row in rows)
    with mock.patch.object(number_rows, "_BLOCK", block):
        found = number_rows.parse_rows(text, "f")
    assert [row.tolist() for row in found] == [[float(number) for number in row] for row in rows if row]
    assert found.line.tolist() == [line for line, row in enumerate(rows, 1) if row]


@pytest.mark.parametrize("word", ["x", "1_0", "1,5", "1.2.3", "-", "--1", "1-1", "0x10", "٣"])
def test_names_the_line_of_a_word_that_is_no_number(word):
    with pytest.raises(InputError, match=f"f, line 12: expected a number, got '{word}'"):
        number_rows.parse_rows(f"1 2\n\n3 {word} 4\n", "f", first_line=10)
