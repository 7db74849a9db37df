import json
import os
import pickle

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fastplan import InputError, shop
from fastplan.shop import Shop
from tests.factories import factories
from tests.shop_contents import FIXTURES
from tests.shop_tables import contents, small_tables

FORMATS = ["shop", "shop.xlsx", "shop.json"]
PLAIN = Shop.from_arrays([[0, 1], [1]], [[3, 2], [4]])
NAMES = [
    *["007", "7", "7.0", "1e3", "=cmd|' /C calc'!A0", "'x", "''", "+1", "-", "@a", '="007"', "a,b", "a;b", 'a" ,"b'],
    *[
        "two\nlines",
        "a\tb",
        "2027-03-15",
        "08:00",
        "TRUE",
        "nan",
        "None",
        "#REF!",
        "Токарный",
        "旋盤🙂",
        "name",
        "sep=;",
    ],
    *["_x000D_", "_x005F_", "a\x01b", "<r>x</r>", "&amp;", "{=A1}", "http://a.example", "a\u2028b", "a\ufffeb"],
]


def read_back(problem, path):
    problem.write(path)
    return shop.read(path)


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("name", FORMATS)
def test_stored_files_still_read(name):
    assert contents(shop.read(FIXTURES / name)) == contents(Shop.from_tables(**small_tables()))


def test_text_formats_are_written_as_stored(tmp_path):
    problem = pickle.loads(pickle.dumps(Shop.from_tables(**small_tables())))
    problem.write(tmp_path / "shop")
    problem.write(tmp_path / "shop.json")
    assert files_in(tmp_path / "shop") == files_in(FIXTURES / "shop")
    assert (tmp_path / "shop.json").read_bytes() == (FIXTURES / "shop.json").read_bytes()
    assert json.loads((tmp_path / "shop.json").read_bytes())["format"] == "fastplan.shop/1"


@settings(max_examples=15)
@given(factories())
def test_factories_round_trip(tmp_path_factory, tables):
    folder = tmp_path_factory.mktemp("shops")
    first = problem = Shop.from_tables(**tables)
    for name in FORMATS:
        problem = read_back(problem, folder / name)
        assert contents(problem) == contents(first)


@pytest.mark.parametrize("name", [*FORMATS, "shop.txt"])
@pytest.mark.parametrize(
    "problem",
    [
        PLAIN,
        shop.read(FIXTURES / "job_shop.txt"),
        shop.read(FIXTURES / "flexible_shop.txt"),
        Shop.from_arrays([[0, 1, 0, 1, 0]], [[0.1 + 0.2, 1 / 3, 1e-7, 1.125, 0]]),
        Shop.from_arrays([[0]], [[2**53 + 2]]),
        Shop.from_arrays([[(2, 0), 1], [(1, 2)]], [[(4, 5), 6], [7]]),
        Shop.from_arrays([[(2, 1), 1]], [[(4, 5), 6]]),  # flexible, and nothing shows that machines count from 0
        Shop.from_arrays([[2, 1, 1]], [[1, 5, 3]]),
        Shop.from_arrays([[1, 1]], [[1, 5]]),  # its row is also a flexible shop's
    ],
)
def test_plain_shops_round_trip(tmp_path, problem, name):
    assert contents(read_back(problem, tmp_path / name)) == contents(problem)


def shop_named(names):
    return Shop.from_tables(
        machines={"name": names, "group": names, "calendar": names},
        routes={"route": names, "step": [1] * len(names), "time": [1] * len(names), "resource": names, "family": names},
        jobs={"name": names, "route": names, "after": [None, *names[:-1]]},
        calendars=[{"name": name, "day": "Mon", "start": "08:00", "end": "16:00"} for name in names],
    )


@pytest.mark.parametrize("name", FORMATS)
def test_names_stay_text(tmp_path, name):
    problem = read_back(shop_named(NAMES), tmp_path / name)
    assert list(problem.job_names) == NAMES
    assert contents(problem) == contents(shop_named(NAMES))


@settings(max_examples=12)
@given(st.lists(st.text("ab0 ,;\t\n\"'=+_x<>&\\é", max_size=6).map(str.strip).filter(bool), min_size=1, unique=True))
def test_any_names_round_trip(tmp_path_factory, names):
    folder, problem = tmp_path_factory.mktemp("shops"), shop_named(names)
    for name in FORMATS:
        assert contents(read_back(problem, folder / name)) == contents(problem)


def test_no_name_becomes_a_formula(tmp_path):
    problem = Shop.from_tables(**small_tables())
    problem.write(tmp_path / "shop.xlsx")
    problem.write(tmp_path / "shop")
    cell = openpyxl.load_workbook(tmp_path / "shop.xlsx")["jobs"]["A3"]
    assert (cell.value, cell.data_type) == ("=B", "s")
    assert "\n'=B," in (tmp_path / "shop" / "jobs.csv").read_text()


@pytest.mark.parametrize(
    "start", ["2027-10-31 02:30:00+01:00", "2027-03-28 02:30", "2027-03-15 06:00:01.5", "1850-01-01"]
)
@pytest.mark.parametrize("name", FORMATS)
def test_awkward_dates_round_trip(tmp_path, name, start):
    tables = small_tables()
    tables["settings"]["start"] = start
    for job, due in zip(tables["jobs"], ["2027-10-31T01:30Z", "2027-03-19 00:00", "9999-12-31"], strict=True):
        job["due"] = due
    problem = Shop.from_tables(**tables)
    assert contents(read_back(problem, tmp_path / name)) == contents(problem)


def test_old_tables_do_not_leak_in_and_other_files_stay(tmp_path):
    Shop.from_tables(**small_tables()).write(tmp_path)
    (tmp_path / "jobs.csv").rename(tmp_path / "Jobs .CSV")
    (tmp_path / "downtime.csv").rename(tmp_path / "downtime.txt")
    (tmp_path / "notes.csv").write_text("mine")
    assert contents(read_back(PLAIN, tmp_path)) == contents(PLAIN)
    assert (tmp_path / "notes.csv").read_text() == "mine"
    assert len(files_in(tmp_path)) == 9


@pytest.mark.parametrize("error", [PermissionError(13, "Locked"), KeyboardInterrupt()])
@pytest.mark.parametrize("is_new", [False, True])
def test_a_folder_is_written_whole_or_not_at_all(tmp_path, monkeypatch, error, is_new):
    folder, replace = tmp_path / "shop", os.replace
    if not is_new:
        Shop.from_tables(**small_tables()).write(folder)

    def fail_late(source, target):
        if os.path.basename(target) == "downtime.csv" and not str(source).endswith(".old"):
            raise error
        replace(source, target)

    monkeypatch.setattr(os, "replace", fail_late)
    with pytest.raises((InputError, KeyboardInterrupt)):
        PLAIN.write(folder)
    assert not folder.exists() if is_new else files_in(folder) == files_in(FIXTURES / "shop")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("shop.csv", "or a folder for the CSV files"),
        ("shop.pdf", "ends in .xlsx, .json or .txt"),
        ("absent/shop", "cannot write the folder"),
        ("absent/shop.json", "there is no folder"),
        ("shop.txt", "benchmark text cannot hold names of machines, .*calendars, .*due dates"),
    ],
)
def test_a_refused_path_leaves_nothing(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        Shop.from_tables(**small_tables()).write(tmp_path / name)
    assert not files_in(tmp_path)


def test_benchmark_text_that_would_be_misread_is_refused(tmp_path):
    with pytest.raises(InputError, match="would read as another shop's"):
        Shop.from_arrays([[(2, 1)]], [[(4, 5)]]).write(tmp_path / "shop.txt")


def test_a_folder_may_have_a_dot(tmp_path):
    assert contents(read_back(PLAIN, f"{tmp_path}/week.12/")) == contents(PLAIN)
