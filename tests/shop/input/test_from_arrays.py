from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from fastplan import InputError
from fastplan._core import limits
from fastplan.shop import Shop
from tests.shop_contents import routes_of


@pytest.mark.parametrize("dtype", [np.uint8, np.int32, np.uint64, np.float16, np.float64, object])
@pytest.mark.parametrize("order", "CF")
def test_matrices_of_any_numeric_type(dtype, order):
    machines, times = np.array([[0, 2], [2, 1]], dtype, order=order), np.array([[3, 0], [4, 255]], dtype, order=order)
    problem = Shop.from_arrays(machines, times)
    assert routes_of(problem) == [[{"0": 3}, {"2": 0}], [{"2": 4}, {"1": 255}]]
    assert problem.machine_names == ("0", "1", "2")


def test_ragged_rows_of_any_sequences_and_numbers():
    problem = Shop.from_arrays([range(2), np.array([1]), (0, 0)], [[Fraction(1, 2), 2], np.ones(1), (Decimal(3), 0)])
    assert routes_of(problem) == [[{"0": 0.5}, {"1": 2}], [{"1": 1}], [{"0": 3}, {"0": 0}]]


def test_steps_with_a_choice():
    problem = Shop.from_arrays([[(0, 1), 2], [[1, 2]]], [[(3, 4), 5], [6]])
    assert routes_of(problem) == [[{"0": 3, "1": 4}, {"2": 5}], [{"1": 6, "2": 6}]]
    assert routes_of(Shop.from_arrays(np.array([[[0, 1]]]), np.array([[7]]))) == [[{"0": 7, "1": 7}]]


def test_inputs_are_neither_changed_nor_kept():
    machines, times = np.array([[0, 1]], np.int32), np.array([[3.0, 4.0]])
    problem = Shop.from_arrays(machines, times)
    machines[:] = times[:] = 0
    assert routes_of(problem) == [[{"0": 3}, {"1": 4}]]
    nested = [[(0, 1), 2]], [[3, 4]]
    Shop.from_arrays(*nested)
    assert nested == ([[(0, 1), 2]], [[3, 4]])


@pytest.mark.parametrize(
    ("machines", "times", "message"),
    [
        ([], [], "at least one job"),
        (None, [[1]], "expected machines to have a row for each job"),
        ([[0]], [[1], [1]], "machines has 1 row, but times 2"),
        ([0, 1], [1, 2], "job 0: expected a row of machines, got 0"),
        ([{0, 1}], [[1, 2]], "job 0: expected a row of machines"),
        ([[0], []], [[1], []], "job 1: the job has no steps"),
        (np.zeros((2, 0)), np.zeros((2, 0)), "job 0: the job has no steps"),
        (np.zeros((1, 2)), np.zeros((1, 3)), "job 0: 2 machines, but 3 times"),
        ([[0], [0, -1]], [[1], [1, 1]], "job 1, step 2: expected a machine from 0"),
        ([[0.5]], [[1]], "job 0, step 1: expected a machine .* got 0.5"),
        ([[np.nan]], [[1]], "expected a machine .* got nan"),
        ([[10**12]], [[1]], "expected a machine from 0 to 999999"),
        ([[0, "1"]], [[1, 1]], "job 0, step 2: expected a number for the machine, got '1'"),
        ([[0]], [[None]], "expected a number for the time, got None"),
        ([[0]], [[True]], "expected a number for the time"),
        ([[0]], np.array([[1j]]), "expected a number for the time"),
        ([[0]], np.array([[1]], "m8[h]"), "expected a number for the time"),
        ([[0, 0]], np.ma.masked_equal([[1, 2]], 2), "masked entries"),
        ([[0]], [[10**400]], "expected a finite time"),
        (np.zeros((2, 2)), np.array([[1, 1], [np.inf, 1]]), "job 1, step 1: expected a finite time"),
        ([[0, (0, 1)]], [[1, (1, -2)]], "job 0, step 2: expected a finite time of at least 0, got -2"),
        ([[0, ()]], [[1, 1]], "job 0, step 2: expected at least one machine"),
        ([[(0, 1)]], [[(1, 2, 3)]], "job 0, step 1: 2 machines, but 3 times"),
        ([[(1, 0, 1)]], [[2]], "job 0, step 1: machine 1 is listed twice"),
    ],
)
def test_refusals_name_the_job_and_step(machines, times, message):
    with pytest.raises(InputError, match=message):
        Shop.from_arrays(machines, times)


def test_size_is_refused_before_memory_is_taken():
    vast = np.broadcast_to(0, (limits.JOBS.most, 10**6))
    with pytest.raises(InputError, match="operations, but the limit"):
        Shop.from_arrays(vast, vast)
