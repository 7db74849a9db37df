"""The value function and the policy of a dynamic program."""

from typing import TYPE_CHECKING, Any

import numpy as np

from fastplan._core.files import FilePath
from fastplan._core.frozen import Floats
from fastplan._core.options import instance_of
from fastplan.dp import GridSolution
from fastplan.plot._figures import finished, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_STAGES = 10


def value_function(solution: GridSolution, path: FilePath | None = None) -> "Figure":
    """The least cost over the states, a line for each of up to ten stages. A forbidden state leaves a gap."""
    instance_of("solution", solution, GridSolution)
    return finished(_by_stage(solution.states, {"Least cost from the stage on": solution.value[:-1]}), path)


def policy(solution: GridSolution, path: FilePath | None = None) -> "Figure":
    """The best choice over the states: a panel for each control, and a line for each of up to ten stages."""
    instance_of("solution", solution, GridSolution)
    controls = {f"Control {number}": each for number, each in enumerate(np.moveaxis(solution.policy, 2, 0))}
    return finished(_by_stage(solution.states, controls), path)


def _by_stage(states: Floats, panels: dict[str, Any]) -> "Figure":
    figure, panes = new_figure(len(panels), 2 + 2.5 * len(panels))
    from matplotlib import colormaps

    for axes, (label, rows) in zip(panes, panels.items(), strict=True):
        for stage in np.unique(np.linspace(0, len(rows) - 1, _MOST_STAGES).round().astype(int)):
            axes.plot(states, rows[stage], color=colormaps["viridis"](0.9 * stage / len(rows)), label=str(stage))
        axes.set_ylabel(label)
    panes[-1].set_xlabel("State")
    figure.legend(handles=panes[0].lines, title="Stage", loc="outside right upper", frameon=False)
    return figure
