"""The example's files, saved as people save them."""

import csv
import re
import runpy
from datetime import date, datetime, time

import numpy as np
import openpyxl
import pytest

from fastplan import InputError, shop
from tests.shop_contents import FIXTURES
from tests.shop_tables import BAY, contents

CLEAN = shop.read(BAY)
SCHEDULE = shop.dispatch(CLEAN)
TABLES = {path.stem: list(csv.reader(path.read_text().splitlines())) for path in BAY.iterdir()}
ISO_DATE = r"^(\d{4})-(\d\d)-(\d\d)"


def assert_same(problem):
    assert contents(problem) == contents(CLEAN)
    schedule = shop.dispatch(problem)
    assert np.array_equal(schedule.start, SCHEDULE.start)
    assert np.array_equal(schedule.machine, SCHEDULE.machine)


def replacing(pattern, replacement):
    return lambda rows: [[re.sub(pattern, replacement, cell) for cell in row] for row in rows]


def untidy(rows):
    """A title, shouted headers, columns in another order, one more column, empty rows and stray spaces."""
    header = ["Remarks", *(f" {name.upper().replace('_', ' ')} " for name in rows[0][::-1])]
    body = [["see; me, later", *(f" {cell} " if isinstance(cell, str) else cell for cell in row[::-1])] for row in rows]
    return [["Export of week 9, bay 2"], [], header, body[1], [], [""] * len(header), *body[2:], []]


def save(folder, edits=(), encoding="utf-8", file_name="{}.csv".format, **dialect):
    for name, rows in TABLES.items():
        for edit in edits:
            rows = edit(rows)
        with open(folder / file_name(name), "w", encoding=encoding, newline="") as file:
            csv.writer(file, **dialect).writerows(rows)
    return folder


DECIMAL_COMMAS = replacing(r"^(\d+)\.(\d+)$", r"\1,\2")
WAYS = {
    "mark": {"encoding": "utf-8-sig", "quoting": csv.QUOTE_ALL},
    "Excel's Unicode text": {"encoding": "utf-16", "delimiter": "\t", "file_name": "{}.txt".format},
    "UTF-16 without a mark": {"encoding": "utf-16-be", "lineterminator": "\r"},
    "German": {"edits": [DECIMAL_COMMAS, replacing(ISO_DATE, r"\3.\2.\1")], "delimiter": ";"},
    "quoted decimal commas": {"edits": [DECIMAL_COMMAS]},
    "American": {"edits": [replacing(ISO_DATE, r"\2/\3/\1"), replacing(" 06:00$", " 6:00 AM")]},
    "untidy": {"edits": [untidy], "file_name": lambda name: f" {name.title()} .CSV"},
    "all at once": {"edits": [DECIMAL_COMMAS, untidy], "encoding": "utf-16", "delimiter": ";"},
}


@pytest.mark.parametrize("way", WAYS)
def test_messy_folders_give_the_same_schedule(tmp_path, way):
    assert_same(shop.read(save(tmp_path, **WAYS[way])))


@pytest.mark.parametrize(
    ("encoding", "name", "option"), [("cp1251", "Фреза", None), ("cp1252", "Fräse", None), ("cp1250", "Łoże", "cp1250")]
)
def test_code_pages(tmp_path, encoding, name, option):
    problem = shop.read(save(tmp_path, [replacing("^Mill", name)], encoding), encoding=option)
    assert f"{name} 3" in problem.machine_names
    assert np.array_equal(shop.dispatch(problem).start, SCHEDULE.start)


def as_excel_cell(text):
    kinds = {r"\d+(\.\d+)?": float, ISO_DATE: date.fromisoformat, ISO_DATE + " .*": datetime.fromisoformat}
    kinds[r"\d\d:\d\d"] = time.fromisoformat
    return next((kind(text) for pattern, kind in kinds.items() if re.fullmatch(pattern, text)), text)


def test_a_messy_workbook_with_date_and_time_cells_gives_the_same_schedule(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    for name, rows in TABLES.items():
        sheet = book.create_sheet(f" {name.upper()} ")
        for row in untidy([list(map(as_excel_cell, row)) for row in rows]):
            sheet.append(row)
    book.save(tmp_path / "bay.xlsx")
    assert_same(shop.read(tmp_path / "bay.xlsx"))


def test_cells_without_a_value_are_refused_with_their_place(tmp_path):
    book = openpyxl.load_workbook(FIXTURES / "shop.xlsx")
    book["jobs"]["C2"], book["machines"]["C3"] = "#REF!", "=1+1"
    book["jobs"]["A3"].data_type = "s"
    book.save(tmp_path / "shop.xlsx")
    with pytest.raises(InputError) as caught:
        shop.read(tmp_path / "shop.xlsx")
    assert caught.match("sheet jobs, row 2, column quantity: .*#REF!")
    assert caught.match("sheet machines, row 3, column speed: .*never calculated")


def test_a_cut_off_workbook_is_refused(tmp_path):
    (tmp_path / "shop.xlsx").write_bytes((FIXTURES / "shop.xlsx").read_bytes()[:-500])
    with pytest.raises(InputError, match="damaged or cut off"):
        shop.read(tmp_path / "shop.xlsx")


def test_the_example_is_one_shop_in_all_its_forms():
    assert_same(shop.read(BAY.with_suffix(".xlsx")))
    assert_same(runpy.run_path(BAY.with_name("make_machining_bay.py"))["machining_bay"]())
    assert (len(CLEAN.machine_names), len(CLEAN.job_names), np.bincount(SCHEDULE.job).max()) == (27, 170, 30)
    assert shop.check(CLEAN, SCHEDULE) == []
