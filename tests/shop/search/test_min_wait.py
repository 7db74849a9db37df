"""The least time between a step and the next."""

import json
from dataclasses import replace

import pytest

from benchmarks.shop.made_up import factory_tables
from fastplan import InputError, shop
from tests.shop_contents import FIXTURES
from tests.shop_tables import contents, small_tables
from tests.small_shops import OFFICE_HOURS, factory, job, spans

COOLING = job("A", ("M", 2, {"min_wait": 5}), ("N", 1, {"min_wait": 9}))


def with_a_wait():
    tables = small_tables()
    tables["routes"][0]["min_wait"] = "1:30"
    return shop.Shop.from_tables(**tables)


@pytest.mark.parametrize("plan", [shop.dispatch, lambda problem: shop.solve(problem, iterations=500, rng=0)])
def test_the_wait_frees_the_machine_and_ends_with_the_job(plan):
    schedule = plan(factory(COOLING, job("B", ("M", 4), release=2), job("C", ("N", 1), after="A")))
    assert spans(schedule) == {"A": [(0, 2), (7, 8)], "B": [(2, 6)], "C": [(8, 9)]}
    assert schedule.lower_bound == 9


def test_the_wait_passes_at_night():
    assert spans(shop.dispatch(factory(job("A", ("M", 7, {"min_wait": 18}), ("M", 1)), hours=OFFICE_HOURS)))["A"] == [
        (9, 16),
        (34, 35),
    ]


def test_the_chosen_alternative_says_how_long():
    problem = factory(job("A", [("M", 1, {"min_wait": 9}), ("N", 3, {"min_wait": 1})], ("P", 1)))
    schedule = shop.solve(problem, iterations=500, rng=0)
    assert spans(schedule)["A"] == [(0, 3), (4, 5)]
    assert spans(shop.reschedule(problem, schedule, 3.5, iterations=100)) == spans(schedule)


def test_each_partner_of_a_joint_has_its_own_wait():
    jobs = (job(name, ("M", 2, {"joint": "J", "min_wait": wait}), (None, 1)) for name, wait in (("A", 1), ("B", 4)))
    assert spans(shop.dispatch(factory(*jobs))) == {"A": [(0, 2), (3, 4)], "B": [(0, 2), (6, 7)]}


def test_the_wait_does_not_vary():
    problem = factory(job("A", ("M", 1e-3, {"min_wait": 100}), ("N", 1e-3)))
    outlook = shop.simulate(problem, shop.dispatch(problem), spread=0.5, samples=50, rng=0)
    assert outlook.makespans == pytest.approx(100, abs=0.05)


def test_check_names_a_wait_that_is_cut_short():
    problem = factory(COOLING)
    schedule = shop.dispatch(problem)
    early = replace(schedule, start=[0, 6], end=[2, 7], makespan=7, objective=7, lower_bound=0, status="feasible")
    (violation,) = shop.check(problem, early)
    assert (violation.kind, violation.step) == ("precedence", 2)
    assert "must wait 5" in violation.message


def test_windows_keep_the_waits_of_a_large_shop():
    tables = factory_tables(90, 8, 10)
    tables["routes"] = [row | {"min_wait": 45 * (number % 7)} for number, row in enumerate(tables["routes"])]
    problem = shop.Shop.from_tables(**tables)
    short, long = (shop.solve(problem, iterations=iterations, rng=0) for iterations in (1, 30_000))
    assert (shop.check(problem, long), long.objective < short.objective) == ([], True)


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (("M", 1, {"min_wait": -1}), "routes, row 1, column min_wait"),
        ([("M", 0, {"min_wait": 9}), ("N", 1)], "job 'A' step 1 has an alternative that takes no time"),
    ],
)
def test_what_is_refused(step, message):
    with pytest.raises(InputError, match=message):
        factory(job("A", step, ("M", 1)))


def test_a_column_that_opened_before_is_not_taken_for_a_misspelling():
    assert shop.dispatch(factory(job("A", ("M", 1, {"min_watt": 9}), ("M", 1)))).makespan == 2


@pytest.mark.parametrize("name", ["shop_v2", "shop_v2.json", "shop_v2.xlsx"])
def test_version_2_is_written_and_read(name, tmp_path):
    with_a_wait().write(tmp_path / name)
    assert contents(shop.read(tmp_path / name)) == contents(shop.read(FIXTURES / name)) == contents(with_a_wait())


def test_only_a_shop_with_waits_is_version_2(tmp_path):
    with_a_wait().write(tmp_path / "waits")
    settings = tmp_path / "waits/settings.csv"
    assert "format,fastplan.shop/2" in settings.read_text("utf-8")
    settings.write_text(settings.read_text("utf-8").replace("shop/2", "shop/3"), "utf-8")
    with pytest.raises(InputError, match="shop/3"):
        shop.read(tmp_path / "waits")
    with pytest.raises(InputError, match="minimum waits"):
        with_a_wait().write(tmp_path / "waits.txt")

    factory(job("A", ("M", 1, {"min_wait": 0}))).write(tmp_path / "none.json")
    document = json.loads((tmp_path / "none.json").read_bytes())
    assert (document["format"], "min_wait" in document["routes"][0]) == ("fastplan.shop/1", False)
