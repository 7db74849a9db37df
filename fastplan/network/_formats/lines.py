"""Lines of text, their comments and their cells."""

import csv
import re
from itertools import islice

from fastplan._core.tables.schema import MOST_ROWS_ABOVE_HEADER

DELIMITERS = "\t;|,"  # a comma is last, because it may be a decimal mark

# A # before a quote starts no comment. That stretch is matched too, and kept, so that it is scanned only once.
_COMMENT = re.compile(r'^[ \t]*(?:[#%]|//).*|(?<=[\d \t])(?:[ \t]#(?: [^"\n]*+)?$|([ \t]# [^"\n]*))', re.M)
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_FILLED_LINE = re.compile(r"^.*[^\s,;|].*", re.M)
_HEAD = 2**20
_LONGEST_LINE = 2**15


def uncommented(text: str) -> str:
    """Every line keeps its number."""
    last = max(text.rfind("#"), text.rfind("%"), text.rfind("//"))
    if last < 0:
        return text
    end = text.find("\n", last) + 1 or len(text)  # in a large file, comments are mostly at the top
    return _COMMENT.sub(r"\1", text[:end]) + text[end:]


def first_lines(text: str, *, comments: bool = False) -> list[tuple[int, str]]:
    """The lines that may be a header, with their numbers."""
    head = text[:_HEAD] if comments else uncommented(text[:_HEAD])
    lines = enumerate((line[:_LONGEST_LINE] for line in head.split("\n")), 1)
    return list(islice((each for each in lines if _FILLED_LINE.match(each[1])), MOST_ROWS_ABOVE_HEADER + 1))


def cells_of(line: str, delimiter: str | None) -> list[str]:
    """Without the empty ones at the end. With no delimiter, spaces part the cells."""
    if '"' not in line or len(line) > _LONGEST_LINE:
        cells = line.split(delimiter)
    elif delimiter:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = [quoted or bare for quoted, bare in _WORD.findall(line)]
    while cells and not cells[-1].strip():
        cells.pop()
    return cells
