"""The checker places the downtimes of a schedule that doesn't say where they are."""

from dataclasses import replace
from itertools import pairwise
from random import Random

import numpy as np
import pytest

from fastplan import shop
from fastplan.shop._schedule import contest
from tests.made_up_schedules import schedule_of

ALWAYS = range(24)
SHIFTS = [*range(0, 3), *range(5, 9), *range(10, 12), *range(16, 21)]
calendars = pytest.mark.parametrize("hours", [ALWAYS, SHIFTS], ids=["always open", "shifts"])


def case(runs, changeovers, stops, hours=ALWAYS, unit=1):
    """One machine, open in the given hours of each day, with a job of one hour at each run, after its changeover.

    A stop is (start, duration, leeway). A shop that is always open can have all its times scaled by `unit`.
    """
    names = [f"job {number}" for number in range(len(runs))]
    shifts = [{"name": "shifts", "day": "Mon-Sun", "start": f"{at:02}:00", "end": f"{at + 1:02}:00"} for at in hours]
    problem = shop.Shop.from_tables(
        machines=[{"name": "M", "calendar": None if hours is ALWAYS else "shifts"}],
        calendars=None if hours is ALWAYS else shifts,
        routes=[{"route": name, "step": 1, "resource": "M", "time": unit, "family": name} for name in names],
        jobs=[{"name": name, "route": name} for name in names],
        changeovers=[
            {"resource": "M", "from": old, "to": new, "time": time * unit}
            for (old, new), time in zip(pairwise([None, *names]), changeovers, strict=True)
        ],
        downtime=[
            {"machine": "M", "start": start * unit, "duration": duration * unit, "leeway": leeway * unit}
            for start, duration, leeway in stops
        ],
    )
    times = np.multiply([changeovers, runs, np.add(runs, 1)], unit).T
    return problem, schedule_of(problem, {(name, 1): ("M", *row) for name, row in zip(names, times, strict=True)})


def gaps_before(runs):
    return [range(earlier + 1, run) for earlier, run in pairwise([-1, *runs])]


def rooms(runs, down, hours):
    return [sum(at % 24 in hours and at not in down for at in gap) for gap in gaps_before(runs)]


def planted(random, span, jobs, count, longest, leeway, hours):
    """Runs, stops, and changeovers that take all the time that a hidden placement leaves."""
    runs = [*sorted(random.sample([at for at in range(span) if at % 24 in hours], jobs - 1)), span + -span % 24]
    gaps, stops, down = [gap for gap in gaps_before(runs) if gap], [], set()
    for gap in random.choices(gaps, map(len, gaps), k=count):
        duration, play = random.randint(1, min(longest, len(gap))), random.randint(0, leeway)
        starts = gap[: len(gap) - duration + 1]
        # Of some starts the cheapest, so that few other placements will do.
        start = min(random.choices(starts, k=3), key=lambda at: len(set(range(at, at + duration)) - down))
        stops.append((max(start + random.randint(-play, play), 0), duration, play))
        down.update(range(start, start + duration))
    return runs, rooms(runs, down, hours), stops


def every_outcome(runs, stops, hours):
    """The time left in each gap, for all placements on whole hours."""
    downs = {frozenset()}
    for start, duration, leeway in stops:
        spans = [range(at, at + duration) for at in range(max(start - leeway, 0), start + leeway + 1)]
        downs = {down.union(span) for span in spans if set(span).isdisjoint(runs) for down in downs}
    return np.unique([rooms(runs, down, hours) for down in downs], axis=0)


SIX = [0, 24], [0, 14], [(8, 9, 7), (11, 5, 6), (11, 3, 6), (11, 4, 5), (11, 5, 5), (22, 1, 1)]


def test_six_downtimes_that_must_all_lie_under_the_longest():
    assert shop.check(*case(*SIX)) == []


@calendars
@pytest.mark.parametrize("seed", range(40))
def test_the_verdict_is_that_of_brute_force(seed, hours):
    random = Random(seed)
    runs, _, stops = planted(random, 24, random.randint(1, 4), random.randint(2, 7), 6, 5, hours)
    outcomes = every_outcome(runs, stops, hours)
    unbeaten = [it for it in outcomes if (outcomes >= it).all(axis=1).sum() == 1]
    unit = random.choice([1, 0.1, 1 / 3]) if hours is ALWAYS else 1
    for most in random.sample(unbeaten, min(len(unbeaten), 3)):
        assert shop.check(*case(runs, most, stops, hours, unit)) == []
        most[random.randrange(len(runs))] += 1
        assert {it.kind for it in shop.check(*case(runs, most, stops, hours, unit))} == {"changeover"}


@calendars
@pytest.mark.parametrize(
    ("span", "jobs", "count", "longest", "leeway"),
    [
        pytest.param(200, 1, 60, 12, 30, id="one gap"),
        pytest.param(600, 1, 60, 30, 150, id="one long gap"),
        pytest.param(300, 6, 60, 12, 60, id="a few gaps"),
        pytest.param(2000, 150, 300, 6, 25, id="a chain of gaps"),
    ],
)
def test_a_planted_placement_is_found(span, jobs, count, longest, leeway, hours):
    assert shop.check(*case(*planted(Random(1), span, jobs, count, longest, leeway, hours), hours)) == []


def test_a_chain_deeper_than_the_stack():
    """Each downtime is shorter than the last, and planned for the gap after the one that it must take."""
    count = 1100
    stops = [(10 * number + 11, 3 - number / count, 5) for number in range(count)]
    assert shop.check(*case(range(9, 10 * count + 20, 10), [*[6] * count, 9, 9], stops)) == []


def test_a_gap_that_is_too_short_anyway_is_blamed_alone():
    runs, changeovers, stops = SIX
    (violation,) = shop.check(*case([*runs, 27], [*changeovers, 3], [*stops, (24, 1, 1)]))
    assert violation.job == "job 2"


def test_a_search_that_gives_up_claims_no_more_than_that(monkeypatch):
    monkeypatch.setattr(contest, "_STEPS", 1)
    monkeypatch.setattr(contest, "_STEPS_PER_DOWNTIME", 0)
    problem, schedule = case(*SIX)
    (violation,) = shop.check(problem, schedule)
    assert "no placement of its downtimes was found" in violation.message
    (violation,) = shop.check(problem, replace(schedule, downtime_start=np.array([8, 11, 11, 11, 11, 22])))
    assert "placement" not in violation.message
