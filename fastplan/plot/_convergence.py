"""The plot of a search's progress."""

from typing import TYPE_CHECKING

import numpy as np

from fastplan._core.errors import InputError
from fastplan._core.files import FilePath
from fastplan._core.options import instance_of
from fastplan.plot._figures import finished, new_figure
from fastplan.plot._style import COLOURS
from fastplan.shop import Schedule

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def convergence(schedule: Schedule, path: FilePath | None = None) -> "Figure":
    """Draw the best objective against the seconds of a search, to show whether more time would pay.

    Parameters
    ----------
    schedule : Schedule
        From `solve`, `reschedule` or `dispatch`. One from a file has no `history`, and is refused.
    path : path, optional
        A file to write as well, which ends in .png, .svg or .pdf.

    Returns
    -------
    matplotlib.figure.Figure
        A step for each row of `schedule.history`, and the lower bound as a dashed line.

    Examples
    --------
    >>> from fastplan import shop
    >>> problem = shop.Shop.from_arrays([[0, 1, 2]] * 3, [[7, 3, 2], [4, 8, 3], [3, 4, 5]])
    >>> convergence(shop.solve(problem, iterations=1000)).axes[0].get_xlabel()
    'Seconds'
    """
    instance_of("schedule", schedule, Schedule)
    if len(schedule.history) == 0:
        raise InputError("schedule: it has no history, which files don't hold; draw the one that solve returned")
    seconds, objective = np.asarray(schedule.history).T
    figure, (axes,) = new_figure()
    line = np.append(seconds, max(schedule.seconds, seconds[-1])), np.append(objective, objective[-1])
    axes.step(*line, where="post", color=COLOURS["ink"], marker=".", markevery=slice(-1), label="Best schedule")
    axes.axhline(schedule.lower_bound, color=COLOURS["ink"], linestyle="--", linewidth=1, label="Lower bound")
    axes.set(xlabel="Seconds", ylabel="Objective", xlim=(0, None))
    axes.ticklabel_format(useOffset=False)
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return finished(figure, path)
