from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fastplan import InputError, shop
from tests.shop_contents import FIXTURES

COLUMNS = ("job", "operation", "machine", "step", "changeover", "start", "end")
SHOP = shop.read(FIXTURES / "job_shop.txt")
VALID = shop.read_schedule(FIXTURES / "schedule.json", SHOP)


def kinds(schedule, problem=SHOP):
    return [violation.kind for violation in shop.check(problem, schedule)]


def edited(entry, **values):
    columns = {name: getattr(VALID, name).astype(float) for name in values}
    for name, value in values.items():
        columns[name][entry] = value
    return replace(VALID, **columns)


def with_entries(entries, **fields):
    return replace(VALID, **{name: getattr(VALID, name)[list(entries)] for name in COLUMNS}, **fields)


def one_machine(starts, times):
    """A shop of one-step jobs on one machine, and a schedule of it."""
    count = len(times)
    problem = shop.Shop.from_arrays([[0]] * count, [[time] for time in times])
    zeros, end = np.zeros(count, np.int32), np.add(starts, times, dtype=float)
    columns = dict(zip(COLUMNS, (np.arange(count), zeros, zeros, zeros + 1, zeros, np.array(starts), end), strict=True))
    names = {"job_names": problem.job_names, "machine_names": problem.machine_names}
    return replace(VALID, **columns, **names, makespan=end.max(), objective=end.max(), lower_bound=0), problem


def with_data(part, **fields):
    data = SHOP._data
    return replace(SHOP, _data=replace(data, **{part: replace(getattr(data, part), **fields)}))


def test_a_valid_schedule_passes_in_any_order():
    assert kinds(VALID) == kinds(with_entries(range(7, -1, -1))) == []


def test_a_violation_names_its_place():
    (found,) = shop.check(SHOP, edited(3, start=2, end=4))
    assert (found.kind, found.job, found.step, found.machine) == ("overlap", "1", 1, "0")
    assert str(found) == "overlap: job '1' step 1 starts at 2 on machine '0', where job '0' step 1 runs from 0 to 3"


@pytest.mark.parametrize(
    ("schedule", "expected"),
    [
        (with_entries(range(1, 8)), ["missing"]),
        (with_entries([], makespan=0), ["missing"] * 8),
        (with_entries([*range(8), 3]), ["duplicate"]),
        *[(edited(0, job=job), ["unknown", "missing"]) for job in (-1, -3, 3, 0.5, np.nan, 1e300)],
        *[(edited(0, operation=position), ["unknown", "missing"]) for position in (-1, 1, 3, np.inf)],
        (edited(0, step=2), ["unknown", "missing"]),
        *[(edited(0, machine=machine), ["machine"]) for machine in (2, -1, -2, -3, 3, np.nan)],
        (replace(VALID, machine_names=("0", "1", "lathe")), ["machine"] * 3),
        (replace(VALID, job_names=("0", "1")), ["unknown"] * 2 + ["missing"] * 2),
        (replace(VALID, start=VALID.start[1:]), ["malformed"]),
        (replace(VALID, end=None), ["malformed"]),
        (replace(VALID, end=VALID.end[:, None]), ["malformed"]),
        (replace(VALID, makespan=None), ["malformed"]),
        *[(edited(0, start=value), ["not_finite"]) for value in (np.nan, np.inf, -np.inf)],
        (edited(0, end=np.inf), ["not_finite"]),
        (edited(0, changeover=np.nan), ["not_finite"]),
        (edited(0, changeover=1), ["changeover"]),
        (edited(0, start=-1, end=2), ["release"]),
        (edited(0, end=2.99999), ["duration"]),
        (edited(0, end=3.0000005), []),
        (edited(0, start=3, end=0), ["duration"]),
        (edited(4, start=4, end=5), ["precedence"]),
        *[(replace(VALID, makespan=value), ["makespan"]) for value in (11, 12, np.nan, np.inf)],
        (replace(VALID, lower_bound=12), ["lower_bound"]),
        (replace(VALID, status="optimal"), ["lower_bound"]),
        (replace(VALID, lower_bound=np.nan), ["not_finite"]),
        (replace(VALID, objective=np.inf), ["not_finite"]),
    ],
)
def test_each_break_is_named_and_nothing_else(schedule, expected):
    assert kinds(schedule) == expected


def test_jobs_and_machines_match_by_name():
    renumbered = replace(VALID, job=2 - VALID.job, machine=2 - VALID.machine)
    assert kinds(replace(renumbered, job_names=("2", "1", "0"), machine_names=("2", "1", "0"))) == []


def test_releases_and_availability():
    assert kinds(VALID, with_data("jobs", release=np.array([0, 3.5, 0]))) == ["release"]
    assert kinds(VALID, with_data("machines", available=np.array([0, 0, 5.5]))) == ["availability"]


def test_the_duration_is_that_of_the_chosen_machine():
    schedule, _ = one_machine([0], [3])
    flexible = shop.Shop.from_arrays([[(0, 1)]], [[(3, 4)]])
    assert kinds(schedule, flexible) == []
    assert kinds(replace(schedule, machine_names=("1",)), flexible) == ["duration"]


def test_one_long_operation_covers_several():
    schedule, problem = one_machine([0, 1, 4, 7, 10], [10, 1, 1, 1, 1])
    found = shop.check(problem, schedule)
    assert [violation.job for violation in found] == ["1", "2", "3"]
    assert all("where job '0'" in violation.message for violation in found)


def test_an_operation_of_length_zero_overlaps_nothing():
    assert kinds(*one_machine([0, 0, 2, 2], [5, 0, 0, 0])) == []


@pytest.mark.parametrize("huge", [10**9, 10**15, 2**53 - 10])
def test_a_one_unit_overlap_shows_among_huge_times(huge):
    assert kinds(*one_machine([0, huge], [huge, 3])) == []
    assert kinds(*one_machine([0, huge - 1], [huge, 3])) == ["overlap"]


def test_rounding_past_exact_floats_is_no_violation():
    assert kinds(*one_machine([0, 2.0**58], [2.0**58, 100])) == []


@given(st.lists(st.tuples(st.integers(0, 15), st.integers(0, 5)), min_size=1, max_size=7))
def test_overlaps_agree_with_comparing_every_pair(spans):
    schedule, problem = one_machine(*zip(*spans, strict=True))
    pairs = combinations(sorted(range(len(spans)), key=lambda job: spans[job][0]), 2)
    late = {str(b) for a, b in pairs if min(schedule.end[[a, b]]) > schedule.start[b]}
    assert {violation.job for violation in shop.check(problem, schedule)} == late


def test_a_horizon_excuses_only_the_last_steps_of_unfinished_jobs():
    cut = with_entries([0, 1, 3, 4, 5, 6, 7], makespan=10, horizon=6, unfinished=("0",))
    assert kinds(cut) == []
    assert kinds(replace(cut, horizon=None)) == kinds(replace(cut, unfinished=())) == ["missing"]
    assert kinds(replace(cut, unfinished=("0", "1"))) == ["horizon"]
    assert kinds(replace(cut, horizon=5)) == ["horizon"] * 2
    assert kinds(with_entries([1, 3, 4, 5, 6, 7], makespan=10, horizon=6, unfinished=("0",))) == ["missing"]


def test_swapped_arguments_are_refused():
    with pytest.raises(InputError, match="expected a Shop and a Schedule"):
        shop.check(VALID, SHOP)
