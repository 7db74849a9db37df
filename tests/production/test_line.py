import numpy as np
import pytest
from fastplan._kernels.production import line
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.production.cases import to_levels
from benchmarks.production.peers import least_stock_value
from benchmarks.reference.production import line as plain_line
from fastplan import InputError, plot
from fastplan.production import schedule_line


def test_the_known_values():
    assert schedule_line([4, 2, 4.5, 1, 3], [1, 2, 3, 4], 100, 480).stock_value == pytest.approx(163.333, abs=1e-3)
    assert schedule_line([4.5, 0.5, 0.5, 4.5], [5, 1, 5, 9], 100, 480).stock_value == pytest.approx(100)


@settings(max_examples=200)
@given(st.lists(st.tuples(st.integers(1, 48), st.integers(0, 9)), min_size=2, max_size=9))
def test_against_a_mixed_integer_program(operations):
    times, values = np.array(operations, float).T
    times, values = times / 10, values[:-1]
    schedule = schedule_line(times, values, 100, 480)
    assert schedule.stock_value == pytest.approx(least_stock_value(times, values, 100, 480), abs=1e-3)
    assert 0 <= schedule.starts.min() <= schedule.ends.max() <= 480 + 1e-9

    moments = np.union1d(np.linspace(0, 480, 50), np.append(schedule.starts, schedule.ends))
    made = np.clip((moments - schedule.starts[:, None]) / times[:, None], 0, 100)
    flow = made[:-1] - made[1:]
    np.testing.assert_allclose(schedule.carried, -flow.min(axis=1), atol=1e-9)
    curves = [np.interp(moments, *curve) for curve in zip(schedule.stock_times, schedule.stock, strict=True)]
    np.testing.assert_allclose(curves, schedule.carried[:, None] + flow, atol=1e-9)

    arguments = to_levels(times, values, 100, 480)
    np.testing.assert_array_equal(line.cheapest_levels(*arguments), plain_line.cheapest_levels(*arguments))


def test_stations_and_names(tmp_path):
    times, values = {"turn": 9, "wash": 0.5, "$x^{$": 0.5, "grind": 4.5}, {"wash": 1, "turn": 5, "$x^{$": 5}
    schedule = schedule_line(times, values, 100, 480, stations={"turn": 2})
    assert schedule.stock_value == pytest.approx(100) == schedule.table()["carried_value"].sum()
    assert schedule.table()["operation"].tolist() == list(times)
    assert len(plot.flow_line(schedule, tmp_path / "line.svg").axes[0].patches) == 4


def test_one_operation_and_operations_of_no_length():
    assert schedule_line([1], [], 10, 10).table()["peak"].tolist() == [0]
    assert schedule_line([1, 0, 0, 1], [5, 1, 5], 10, 10).stock_value == 10


@pytest.mark.parametrize(
    ("arguments", "stations", "message"),
    [
        (({"turn": 1, "mill": 5}, [1], 100, 480), None, "operation 'mill': it takes 500 .* period is 480"),
        (([1, -1], [1], 100, 480), None, "times, operation 1"),
        (([1, 1], [np.inf], 100, 480), None, "values, operation 0"),
        (([1, 1, 1], [1], 100, 480), None, "values: expected one after each"),
        (([1, 1], [1], 0, 480), None, "batch"),
        (([], [], 100, 480), None, "at least one"),
        (([1, 1], [1], 100, 480), [1, 0], "stations, operation 1"),
    ],
)
def test_bad_input(arguments, stations, message):
    with pytest.raises(InputError, match=message):
        schedule_line(*arguments, stations=stations)
