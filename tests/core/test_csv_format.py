import numpy as np
import pytest

from fastplan import InputError
from fastplan._core.csv_format import parse_csv
from fastplan._core.writing import csv_blocks


def times(text):
    return parse_csv(text, "f", ["name", "time"]).numbers({"time": None})["time"].tolist()


def test_text_is_guarded_and_reads_back():
    names = ["=1+1", "+a", "-a", "@a", "'a", "'=a", "007", 'a,"b"', "two\nlines", "Вал"]
    columns = {"name": np.array(names, dtype=object), "time": np.full(len(names), -1.0)}
    text = b"".join(csv_blocks(columns)).decode()
    assert text.splitlines()[:6] == ["name,time", "'=1+1,-1", "'+a,-1", "'-a,-1", "'@a,-1", "''a,-1"]
    assert parse_csv(text, "f", ["name", "time"]).names("name") == names


def test_an_apostrophe_that_guards_nothing_stays():
    assert parse_csv("name,time\n't Hooft,1\n", "f", ["name"]).names("name") == ["'t Hooft"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("name,time\na,1.125\n", [1.125]),
        ("name;time\na;1,125\n", [1.125]),
        ("name;time\na;1.125\nb;0.5\n", [1.125, 0.5]),
        ("name;time\na;1.125\nb;0,5\n", [1125, 0.5]),
        ("name;time\na;1.234,5\nb;1\xa0234\nc;1,5E+03\n", [1234.5, 1234, 1500]),
        ('name,time\na,"1,234.5"\nb,"1,125"\n', [1234.5, 1125]),
        ('name,time\na,"2,5"\n', [2.5]),
        ("name\ttime\na\t2,5\n", [2.5]),
    ],
)
def test_the_cells_settle_the_decimal_mark(text, expected):
    assert times(text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name;time\na;1\nb;1.125\n", "line 3, column time: '1.125' may be a fraction or thousands"),
        ('name,time\na,"1,125"\n', "may be a fraction or thousands"),
        ("name;time\na;1,5\nb;2.5\n", "line 3, column time: .* decimal mark is ','"),
        ("name,time\na,1,5\n", "line 2: 3 cells, but the header has 2"),
        ('name,time\n"a\nb",1\n\nc,soon\n', "line 5, column time: expected a finite number, got 'soon'"),
        ("name,time\na,1_0\n", "got '1_0'"),
        ("name,time\na,nan\n", "got 'nan'"),
        ("name,time\na\n", "got an empty cell"),
        ('name,time\n"a,1\nb,2\n', "line 2: a quote is misplaced"),
        ("name,time,Time\n", "2 columns named time"),
        ("Plan\nname,hours\n", "line 2: .* found no time"),
        ("", "found no name, time"),
    ],
)
def test_refusals_name_the_place(text, message):
    with pytest.raises(InputError, match=message):
        times(text)
