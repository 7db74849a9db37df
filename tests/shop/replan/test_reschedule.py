"""Replanning after a breakdown, a rush order or a cancelled job."""

from datetime import datetime

import pytest

from fastplan import InputError, shop
from tests.small_shops import OFFICE_HOURS, change, down, factory, job, queue, spans

A, B = job("A", ("M", 4), ("N", 3), due=7), job("B", ("M", 4), ("N", 1), due=20)
RED, BLUE = {"family": "red"}, {"family": "blue"}
MONDAY = {"start": "2026-03-02"}


def replanned(problem, old, now):
    schedule = shop.reschedule(problem, old, now, iterations=2000, rng=0)
    assert shop.check(problem, schedule) == []
    return schedule


@pytest.fixture(scope="module")
def old():
    schedule = shop.dispatch(factory(A, B))
    assert spans(schedule) == {"A": [(0, 4), (4, 7)], "B": [(4, 8), (8, 9)]}
    return schedule


@pytest.mark.parametrize("now", [-1, 0, 2, 4, 8.5, 1000])
def test_an_undisturbed_plan_stays(old, now):
    assert spans(replanned(factory(A, B), old, now)) == spans(old)


@pytest.mark.parametrize("now", [5, 6, 8, 8.5])
def test_an_operation_that_a_breakdown_cuts_is_planned_again_in_full(old, now):
    new = replanned(factory(A, B, downtime=[down("M", 6, 4)]), old, now)
    assert spans(new) == {"A": [(0, 4), (4, 7)], "B": [(10, 14), (14, 15)]}


def test_a_breakdown_just_after_an_operation_cuts_nothing(old):
    assert spans(replanned(factory(A, B, downtime=[down("M", 8, 4)]), old, 8)) == spans(old)


def test_a_downtime_with_leeway_waits_for_the_running_operation(old):
    new = replanned(factory(A, B, downtime=[down("M", 6, 4, leeway=2)]), old, 6)
    assert (spans(new), new.downtime_start.tolist()) == (spans(old), [8])


def test_a_cut_operation_no_longer_holds_back_a_downtime():
    lot, service = job("A", ("M", 6)), down("M", 4, 5, leeway=2)
    old = shop.dispatch(factory(lot, downtime=[service]))
    new = replanned(factory(lot, downtime=[service, down("M", 1, 1)]), old, 1)
    assert (spans(old), spans(new)) == ({"A": [(0, 6)]}, {"A": [(7, 13)]})


def test_a_cut_operation_may_move_to_another_machine():
    either = job("A", [("M", 4), ("N", 6)])
    new = replanned(factory(either, downtime=[down("M", 1, 50)]), shop.dispatch(factory(either)), 1)
    assert (queue(new, "N"), spans(new)) == ("A", {"A": [(1, 7)]})


def test_a_rush_order_goes_next_but_interrupts_nothing(old):
    new = replanned(factory(job("R", ("M", 2), due=3, weight=9), B, A), old, 1)
    assert spans(new) == {"R": [(4, 6)], "A": [(0, 4), (4, 7)], "B": [(6, 10), (10, 11)]}


def test_a_cancelled_job_frees_its_machine_from_now(old):
    assert spans(replanned(factory(B), old, 1)) == {"B": [(1, 5), (5, 6)]}


def test_steps_that_are_reported_done_drop_out(old):
    new = replanned(factory(job("A", ("M", 4), ("N", 3), next_step=2), B), old, 5)
    assert spans(new) == {"A": [(4, 7)], "B": [(4, 8), (8, 9)]}


def test_a_running_operation_that_takes_longer_keeps_its_start(old):
    new = replanned(factory(job("A", ("M", 6), ("N", 3)), B), old, 2)
    assert spans(new) == {"A": [(0, 6), (6, 9)], "B": [(6, 10), (10, 11)]}


def test_machines_are_matched_by_name(old):
    new = replanned(factory(A, B, machines=[{"name": name} for name in "PNM"]), old, 5)
    assert (new.table()["machine"].tolist(), spans(new)) == (list("MNMN"), spans(old))


def test_a_machine_stays_in_the_family_of_its_last_operation():
    table = [change("M", None, "red", 1), change("M", "red", "blue", 2)]
    first = job("A", ("M", 4, RED))
    new = replanned(
        factory(first, job("R", ("M", 1, BLUE)), changeovers=table),
        shop.dispatch(factory(first, job("B", ("M", 1, BLUE), release=50), changeovers=table)),
        10,
    )
    assert (spans(new), new.changeover.tolist()) == ({"A": [(1, 5)], "R": [(12, 13)]}, [1, 2])


def test_a_changeover_under_way_is_not_begun_again():
    problem = factory(job("A", ("M", 1, RED)), changeovers=[change("M", None, "red", 5)])
    new = replanned(problem, shop.dispatch(problem), 3)
    assert (spans(new), new.changeover.tolist()) == ({"A": [(5, 6)]}, [5])


@pytest.mark.parametrize("now", [34, "2026-03-03 10:00", datetime(2026, 3, 3, 10)])
def test_now_may_be_a_date(now):
    tables = {"hours": OFFICE_HOURS, "settings": MONDAY}
    new = replanned(factory(A, B, job("R", ("M", 1)), **tables), shop.dispatch(factory(A, B, **tables)), now)
    assert (new.now, spans(new)["B"][0], spans(new)["R"]) == (34, (13, 34), [(34, 35)])


def test_one_disturbance_after_another(old):
    rush, stops = job("R", ("M", 2), due=3, weight=9), [down("M", 7, 2), down("N", 5, 1)]
    schedule = replanned(factory(A, B, rush), old, 1)
    schedule = replanned(factory(A, B, rush, downtime=stops[1:]), schedule, 5)
    schedule = replanned(factory(A, B, rush, downtime=stops), schedule, 7)
    schedule = replanned(factory(B, rush, downtime=stops), schedule, 10)
    assert spans(schedule) == {"R": [(4, 6)], "B": [(9, 13), (13, 14)]}


def test_a_saved_schedule_can_be_replanned(old, tmp_path):
    old.write(tmp_path / "plan.json")
    assert spans(replanned(factory(B), shop.read_schedule(tmp_path / "plan.json", factory(A, B)), 1))["B"][0] == (1, 5)


@pytest.mark.parametrize("now", [float("nan"), float("inf"), None, "soon", "2026-03-03 10:00", [1]])
def test_a_bad_now_is_refused(old, now):
    with pytest.raises(InputError, match="now"):
        shop.reschedule(factory(A, B), old, now, iterations=0)


def test_what_is_not_a_schedule_is_refused(old):
    with pytest.raises(InputError, match="schedule"):
        shop.reschedule(factory(A, B), old.table(), 1, iterations=0)


def test_a_past_that_cannot_have_happened_is_refused(old):
    with pytest.raises(InputError, match="job 'A' step 1 started at 0 on a machine that cannot do it"):
        shop.reschedule(factory(job("A", ("N", 4), ("N", 3)), B), old, 1, iterations=0)
    with pytest.raises(InputError, match="does not fit this shop"):
        shop.reschedule(factory(job("A", ("M", 6), ("N", 3)), B), old, 5, iterations=0)


@pytest.mark.parametrize("settings", [{"start": "2026-03-03"}, MONDAY | {"unit": "minutes"}])
def test_times_on_another_clock_are_refused(settings):
    old = shop.dispatch(factory(A, B, settings=MONDAY))
    with pytest.raises(InputError, match="counts hours from 2026-03-02 00:00"):
        shop.reschedule(factory(A, B, settings=settings), old, 1, iterations=0)


def test_started_work_is_not_planned_again_for_a_new_job_to_wait_for_or_join(old):
    with pytest.raises(InputError, match="job 'A' step 1 started at 0, but in this shop it follows or joins"):
        shop.reschedule(factory(job("A", ("M", 4), ("N", 3), after="R"), job("R", ("N", 1))), old, 5, iterations=0)
    weld = {"joint": "weld"}
    with pytest.raises(InputError, match="job 'A' step 1 started at 0, but in this shop it follows or joins"):
        shop.reschedule(factory(job("A", ("M", 4, weld)), job("R", ("M", 1, weld))), old, 5, iterations=0)
