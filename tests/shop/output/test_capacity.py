import pickle

import pytest

from fastplan import InputError, shop

DAYS = [{"name": "days", "day": "Mon-Fri", "start": "09:00", "end": "16:00"}]


def load_of(machines, steps, horizon=100, **tables):
    """Each step is a job of its own, and is a list of its rows."""
    routes = [{"route": f"r{number}", "step": 1} | row for number, rows in enumerate(steps) for row in rows]
    jobs = [{"name": f"j{number}", "route": f"r{number}"} for number in range(len(steps))]
    return shop.capacity(shop.Shop.from_tables(machines=machines, routes=routes, jobs=jobs, **tables), horizon)


def test_calendars_availability_and_downtime_set_the_time_available():
    load = load_of(
        [
            {"name": "L1", "group": "lathes", "calendar": "days"},
            {"name": "L2", "group": "lathes", "calendar": "days", "available": 34},
            {"name": "oven"},
        ],
        [[{"resource": "lathes", "time": 30}], [{"resource": "oven", "time": 42}], [{"time": 500}]],
        "2026-03-09",
        calendars=DAYS,
        downtime=[{"machine": "L1", "start": start, "duration": 10} for start in (14, 15)],
        settings={"start": "2026-03-02"},
    )
    assert {name: column.tolist() for name, column in load.table().items()} == {
        "group": ["lathes", "oven"],
        "machines": [2, 1],
        "needed": [30, 42],
        "available": [33 + 27, 168],
        "load": [0.5, 0.25],
    }
    assert repr(pickle.loads(pickle.dumps(load))) == "Load(2 groups, bottleneck='lathes' at 50%)"


def test_speeds_count_and_a_joint_counts_once():
    machines = [{"name": "fast", "group": "g", "speed": 3}, {"name": "slow", "group": "g"}, {"name": "press"}]
    joint = [[{"resource": "press", "time": time, "joint": "x"}] for time in (5, 8)]
    assert load_of(machines, [[{"resource": "g", "time": 400}], *joint]).needed.tolist() == [200, 8]


def test_work_with_a_choice_evens_out_the_groups():
    machines = [{"name": "A"}, {"name": "B"}]
    either = [{"resource": "A", "time": 40}, {"resource": "B", "time": 40}]
    assert load_of(machines, [either, [{"resource": "A", "time": 20}]]).needed == pytest.approx([30, 30])
    assert load_of(machines, [either, [{"resource": "A", "time": 90}]]).needed == pytest.approx([90, 40])


def test_groups_without_time_or_work():
    machines = [{"name": "A"}, {"name": "B", "available": 200}]
    load = load_of(machines, [[{"resource": name, "time": 5}] for name in "AB"])
    assert (load.bottleneck, load.load.tolist()) == ("B", [0.05, float("inf")])
    assert load_of(machines, [[{"resource": name, "time": 5} for name in "AB"]]).needed.tolist() == [5, 0]
    assert load_of(machines, [[{"time": 5}], [{"resource": "A", "time": 0}]]).bottleneck is None


@pytest.mark.parametrize("horizon", [0, -1, float("nan"), "soon", "2026-03-09", 1e300, None])
def test_bad_horizons(horizon):
    with pytest.raises(InputError, match="horizon"):
        load_of([{"name": "A", "calendar": "days"}], [[{"resource": "A", "time": 1}]], horizon, calendars=DAYS)
