import re
from pathlib import Path

from fastplan._core import limits

PAGE = Path(__file__).parents[2] / "docs/limits.md"


def test_the_page_lists_every_limit_and_no_other():
    """In the same order, and in the words of its message."""
    rows = re.findall(r"^\| (.+) \| ([\d,]+)\b.*\|$", PAGE.read_text("utf-8"), re.M)
    every = [each for each in vars(limits).values() if isinstance(each, limits.Limit)]
    assert [most for _, most in rows] == [f"{each.most:,}" for each in every]
    assert [each.what for each, (what, _) in zip(every, rows, strict=True) if each.what not in what] == []
