"""The plot of a smoothed production rate."""

from typing import TYPE_CHECKING

import numpy as np

from fastplan._core.files import FilePath
from fastplan._core.options import instance_of
from fastplan.dp import RatePlan
from fastplan.plot._figures import finished, new_figure
from fastplan.plot._style import COLOURS, PALETTE

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def rate_plan(plan: RatePlan, path: FilePath | None = None) -> "Figure":
    """The rate and its breaks, over the mean demand per unit of time. `path` ends in .png, .svg or .pdf."""
    instance_of("plan", plan, RatePlan)
    figure, (axes,) = new_figure()
    axes.stairs(plan.demand / np.diff(plan.edges), plan.edges, fill=True, color=PALETTE[0], label="Mean demand")
    axes.plot(plan.times, plan.rates, color=COLOURS["ink"], label="Production")
    axes.plot(plan.breaks, plan.break_rates, "o", color=COLOURS["ink"], label="Break")
    axes.set(xlabel="Time", ylabel="Volume per unit of time")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return finished(figure, path)
