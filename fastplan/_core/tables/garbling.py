"""Notices text that was read in the wrong code page."""

import re
from itertools import islice, pairwise
from typing import NamedTuple

# GB2312 and EUC-KR are the everyday parts of GBK and cp949, which would accept almost any bytes.
_OTHER_PAGES = ("cp1250", "koi8-r", "cp866", "cp932", "gb2312", "euc-kr", "big5")
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
_JOINERS = "‘’´–—…·×\xa0\xad"  # may stand anywhere
_OPENERS = "«»„“”•¿¡§°№±€£"  # may lead a word
_MOST_WORDS = 2000
_GARBLED_SHARE = 0.25


class Doubt(NamedTuple):
    pages: list[str]
    garbled: str


def doubt_about(sample: bytes, page: str) -> Doubt | None:
    """The pages that read the sample far better, if `page` garbles many of its words."""
    share, garbled = _garbling(sample.decode(page, "replace"))
    if share < _GARBLED_SHARE:
        return None
    better = [other for other in _OTHER_PAGES if _garbling(sample.decode(other, "replace"))[0] < share / 2]
    return Doubt(better, garbled[:40]) if better else None


def _garbling(text: str) -> tuple[float, str]:
    """The share of garbled words among the distinct ones beyond ASCII, and the first of them."""
    words = list(islice((word for word in dict.fromkeys(_WORD.findall(text)) if not word.isascii()), _MOST_WORDS))
    garbled = [word for word in words if _is_garbled(word[:100])]
    return (len(garbled) / len(words), garbled[0]) if garbled else (0, "")


def _is_garbled(word: str) -> bool:
    if any(letter == "\ufffd" or "\u2500" <= letter <= "\u259f" for letter in word):  # no letter, or a table's border
        return True
    return any(_is_odd(one, following) for one, following in pairwise(word.lstrip(_OPENERS)))


def _is_odd(one: str, following: str) -> bool:
    """A sign before a letter, or a capital after a small letter. East Asian text has neither spaces nor capitals."""
    if one.isalpha():
        return one.islower() and following.isupper() and not (one + following).isascii()
    return following.isalpha() and one not in _JOINERS and one < "\u3000"
