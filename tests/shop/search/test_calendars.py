"""When work can happen: shifts, downtime, changeovers, and what an operation waits for."""

from datetime import datetime

import pytest

from fastplan import InfeasibleError, shop
from tests.small_shops import OFFICE_HOURS, change, down, factory, job, spans

MONDAY = {"start": "2026-03-02 00:00"}
NIGHTS = [("Mon-Sun", "22:00", "06:00")]
ONE_DAY = [("2026-03-02", "08:00", "16:00")]
HIRED_OR_OWN = [{"name": "hired", "group": "G", "calendar": "hours"}, {"name": "own", "group": "G"}]
RED, BLUE = {"family": "red"}, {"family": "blue"}


def search(problem):
    return shop.solve(problem, iterations=2000, rng=0)


@pytest.fixture(params=[shop.dispatch, search], ids=["dispatch", "solve"])
def plan(request):
    def checked(*jobs, **tables):
        problem = factory(*jobs, **tables)
        schedule = request.param(problem)
        assert shop.check(problem, schedule) == []
        return schedule

    return checked


@pytest.mark.parametrize(("time", "end"), [(10, 36), (7, 16), (35, 112), (36, 178), (35 * 60, 168 * 59 + 112)])
def test_an_operation_pauses_while_its_machine_is_closed(plan, time, end):
    assert spans(plan(job("A", ("M", time)), hours=OFFICE_HOURS)) == {"A": [(9, end)]}


def test_a_step_of_length_zero_waits_for_no_shift(plan):
    schedule = plan(job("A", ("M", 7), ("M", 0), ("M", 1)), hours=OFFICE_HOURS)
    assert spans(schedule) == {"A": [(9, 16), (16, 16), (33, 34)]}


@pytest.mark.parametrize(("count", "minutes"), [(10, 42), (21, 20)])
def test_fractions_of_an_hour_fill_a_shift_exactly(plan, count, minutes):
    step = ("M", minutes / 60)
    assert plan(job("A", *[step] * count), hours=OFFICE_HOURS).makespan == 16
    assert plan(*(job(f"J{number}", step) for number in range(count)), hours=OFFICE_HOURS).makespan == 16


@pytest.mark.parametrize("settings", [None, {"start": "2026-10-24 05:00", "timezone": "Europe/Berlin"}])
def test_a_calendar_that_never_closes_is_the_same_as_none(plan, settings):
    jobs = job("A", ("M", 24), ("N", 200)), job("B", ("N", 23.5), ("M", 0.5), ("M", 48))
    always = plan(*jobs, hours=[("Mon-Sun", "00:00", "24:00")], settings=settings)
    assert spans(always) == spans(plan(*jobs))


def test_a_changeover_before_the_first_operation_is_charged(plan):
    schedule = plan(job("A", ("M", 6, RED)), hours=OFFICE_HOURS, changeovers=[change("M", None, "red", 2)])
    assert (schedule.changeover.tolist(), spans(schedule)) == ([2], {"A": [(11, 34)]})


def test_a_changeover_runs_before_the_job_arrives_and_ignores_speed(plan):
    schedule = plan(
        job("A", ("M", 2, RED), (None, 2), ("M", 2, BLUE), ("M", 2, RED)),
        machines=[{"name": "M", "speed": 2}],
        changeovers=[change("M", "red", "blue", 3)],
    )
    assert (schedule.changeover.tolist(), schedule.start.tolist()) == ([0, 0, 3, 0], [0, 1, 4, 5])


def test_a_changeover_that_fills_the_shift_leaves_the_start_to_the_next(plan):
    schedule = plan(job("A", ("M", 1, RED)), hours=OFFICE_HOURS, changeovers=[change("M", None, "red", 7)])
    assert spans(schedule) == {"A": [(33, 34)]}


def test_a_lot_takes_its_setup_and_pieces_at_the_machines_speed(plan):
    lot = job("A", ("M", 3, {"setup": 2}), (None, 3, {"setup": 2}), quantity=4)
    assert plan(lot, machines=[{"name": "M", "speed": 2}]).end.tolist() == [7, 21]


def test_a_step_without_a_machine_runs_through_the_night(plan):
    schedule = plan(job("A", ("M", 7), (None, 18), ("M", 1)), hours=OFFICE_HOURS)
    assert (schedule.machine.tolist(), schedule.end.tolist()) == ([0, -1, 0], [16, 34, 35])


@pytest.mark.parametrize(("days", "span"), [("Mon-Fri", (22, 48)), ("Mon-Sun", (0, 26))])
def test_a_night_shift_runs_past_midnight(plan, days, span):
    assert spans(plan(job("A", ("M", 10)), hours=[(days, "22:00", "06:00")])) == {"A": [span]}


@pytest.mark.parametrize(("tuesday", "end"), [((None, None), 60), (("06:00", "08:00"), 58)])
def test_a_date_replaces_its_weekday(plan, tuesday, end):
    assert plan(job("A", ("M", 10)), hours=[*OFFICE_HOURS, ("2026-03-03", *tuesday)], settings=MONDAY).makespan == end


def test_a_holiday_leaves_the_night_shift_of_the_day_before(plan):
    schedule = plan(job("A", ("M", 9), release=12), hours=[*NIGHTS, ("2026-03-03", None, None)], settings=MONDAY)
    assert spans(schedule) == {"A": [(22, 71)]}


@pytest.mark.parametrize(
    ("start", "end", "wall"),
    [("2026-03-28 12:00", 34, "2026-03-29 23:00"), ("2026-10-24 12:00", 18, "2026-10-25 05:00")],
)
def test_a_clock_change_makes_a_night_shorter_or_longer(plan, start, end, wall):
    schedule = plan(job("A", ("M", 8)), hours=NIGHTS, settings={"start": start, "timezone": "Europe/Berlin"})
    assert spans(schedule) == {"A": [(10, end)]}
    assert schedule.table()["end_date"].tolist() == [datetime.fromisoformat(wall)]


@pytest.mark.parametrize(("unit", "hour"), [("seconds", 3600), ("minutes", 60), ("days", 1 / 24)])
def test_the_unit_changes_only_the_numbers(plan, unit, hour):
    schedule = plan(job("A", ("M", 7 * hour), ("M", 3 * hour)), hours=OFFICE_HOURS, settings={"unit": unit})
    assert schedule.end / hour == pytest.approx([16, 36])


def test_a_calendar_of_dates_holds_just_its_hours(plan):
    assert plan(job("A", ("M", 8)), hours=ONE_DAY, settings=MONDAY).makespan == 16
    with pytest.raises(InfeasibleError, match="job 'A' on machine 'M': calendar 'hours' ends on 2026-03-02"):
        plan(job("A", ("M", 8.5)), hours=ONE_DAY, settings=MONDAY)


@pytest.mark.parametrize(("count", "time"), [(3, 4), (40, 100), (1, 5000)])
def test_work_goes_to_another_machine_when_a_calendar_ends(plan, count, time):
    jobs = (job(f"J{number}", ("G", time), release=20) for number in range(count))
    assert plan(*jobs, machines=HIRED_OR_OWN, hours=ONE_DAY, settings=MONDAY).makespan == 20 + count * time


def test_work_is_refused_when_the_calendars_of_all_its_machines_end(plan):
    machines = [{"name": name, "group": "G", "calendar": "hours"} for name in "MN"]
    with pytest.raises(InfeasibleError, match="calendar 'hours' ends on 2026-03-02"):
        plan(*(job(name, ("G", 8)) for name in "ABC"), machines=machines, hours=ONE_DAY, settings=MONDAY)


@pytest.mark.parametrize("objective", shop.OBJECTIVES)
def test_the_search_moves_nothing_past_the_end_of_a_calendar(objective):
    jobs = (job(f"J{number}", ("G", 4), due=4 * number, weight=number) for number in range(8))
    problem = factory(*jobs, machines=HIRED_OR_OWN, hours=ONE_DAY, settings=MONDAY)
    assert shop.check(problem, shop.solve(problem, objective=objective, iterations=3000, rng=0)) == []


def test_the_search_finds_the_only_order_that_fits_a_calendar():
    machines = [{"name": "M"}, {"name": "hired", "calendar": "hours"}]
    jobs = job("A", ("M", 9), (None, 50), due=1, weight=9), job("B", ("M", 10), ("hired", 2), due=500)
    problem = factory(*jobs, machines=machines, hours=ONE_DAY, settings=MONDAY)
    schedule = search(problem)
    assert spans(schedule)["B"] == [(0, 10), (10, 12)]
    assert spans(shop.reschedule(problem, schedule, 0, iterations=0)) == spans(schedule)


def test_work_after_the_horizon_need_not_fit_a_calendar_that_ends():
    problem = factory(job("A", ("M", 4), ("M", 4), ("M", 4)), hours=ONE_DAY, settings=MONDAY)
    day = shop.dispatch(problem, horizon=24)
    assert (spans(day), day.unfinished, shop.check(problem, day)) == ({"A": [(8, 12), (12, 16)]}, ("A",), [])


@pytest.mark.parametrize(("time", "span"), [(4, (0, 4)), (5, (6, 11))])
def test_an_operation_does_not_span_a_downtime(plan, time, span):
    assert spans(plan(job("A", ("M", time)), downtime=[down("M", 4, 2)])) == {"A": [span]}


def test_a_paused_operation_does_not_span_a_downtime_at_night(plan):
    schedule = plan(job("A", ("M", 10)), hours=OFFICE_HOURS, downtime=[down("M", 20, 2)])
    assert spans(schedule) == {"A": [(33, 60)]}


@pytest.mark.parametrize(("time", "placed", "end"), [(3, 4, 3), (5, 5, 5), (6, 6, 6), (7, 2, 12)])
def test_a_downtime_moves_within_its_leeway_and_no_further_than_it_must(plan, time, placed, end):
    schedule = plan(job("A", ("M", time)), downtime=[down("M", 4, 3, leeway=2)])
    assert (schedule.downtime_start.tolist(), schedule.makespan) == ([placed], end)


def test_the_search_puts_a_downtime_into_idle_time():
    problem = factory(job("A", ("M", 4), ("M", 4), release=2), downtime=[down("M", 4, 3, leeway=4)])
    assert search(problem).makespan == 11


def test_joint_steps_run_together_as_long_as_the_longest(plan):
    weld = {"joint": "weld"}
    schedule = plan(job("A", ("N", 3), ("M", 2, weld)), job("B", ("M", 5, weld), ("N", 1)))
    assert spans(schedule) == {"A": [(0, 3), (3, 8)], "B": [(3, 8), (8, 9)]}


def test_joints_pair_the_jobs_of_each_route_in_their_order(plan):
    weld, copies = {"joint": "weld"}, [({"name": "A2", "route": "A"}, []), ({"name": "B2", "route": "B"}, [])]
    schedule = plan(job("A", ("M", 2, weld), release=10), job("B", ("M", 1, weld)), *copies)
    assert spans(schedule) == {"A": [(10, 12)], "B": [(10, 12)], "A2": [(0, 2)], "B2": [(0, 2)]}


def test_a_job_waits_for_all_that_it_comes_after(plan):
    schedule = plan(job("C", ("P", 1), after="A;B"), job("A", ("M", 2)), job("B", ("N", 1), (None, 4)))
    assert spans(schedule)["C"] == [(5, 6)]


def test_work_in_progress_has_only_the_steps_still_to_do(plan):
    schedule = plan(job("A", ("M", 5), ("N", 2), ("M", 1), next_step=2))
    assert (schedule.step.tolist(), schedule.operation.tolist(), schedule.end.tolist()) == ([2, 3], [1, 2], [2, 3])


@pytest.mark.parametrize(("moment", "start"), [(-5, 9), (10.5, 10.5), (16, 33), ("2026-03-07 12:00", 177)])
def test_nothing_starts_before_its_release_or_its_machine(plan, moment, start):
    assert plan(job("A", ("M", 1), release=moment), hours=OFFICE_HOURS, settings=MONDAY).start.tolist() == [start]
    machines = [{"name": "M", "calendar": "hours", "available": moment}]
    assert plan(job("A", ("M", 1)), machines=machines, hours=OFFICE_HOURS, settings=MONDAY).start.tolist() == [start]
