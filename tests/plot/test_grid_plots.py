from types import SimpleNamespace

import numpy as np
import pytest

from fastplan import InputError, plot
from fastplan.dp import GridSolution

SOLUTION = GridSolution(np.arange(3.0), np.array([[np.inf, 2, 1], [0, 0, 0]]), np.arange(6.0).reshape(1, 3, 2), None)


def test_the_lines_are_the_solution(tmp_path):
    (line,) = plot.value_function(SOLUTION, tmp_path / "value.svg").axes[0].lines
    assert line.get_ydata().tolist() == [np.inf, 2, 1]
    assert [axes.lines[0].get_ydata().tolist() for axes in plot.policy(SOLUTION).axes] == [[0, 2, 4], [1, 3, 5]]
    assert "<svg" in (tmp_path / "value.svg").read_text()


def test_refusals(tmp_path):
    with pytest.raises(InputError, match="png"):
        plot.policy(SOLUTION, tmp_path / "policy.doc")
    with pytest.raises(InputError, match="GridSolution"):
        plot.policy(SimpleNamespace())
