"""A project's Gantt chart, and the histogram of its length."""

from typing import TYPE_CHECKING

import numpy as np

from fastplan._core import limits
from fastplan._core.errors import InputError
from fastplan._core.files import FilePath
from fastplan._core.options import instance_of
from fastplan.network import Network, Risk, Timing
from fastplan.plot._chart import Bars, Chains, Chart, Detail, Rows, Words, title_of
from fastplan.plot._figures import finished, new_figure
from fastplan.plot._files import check_chart_path, write_chart
from fastplan.plot._style import COLOURS, PALETTE
from fastplan.plot._timeline import Timeline

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WORDS = Words(chain="task", flagged="critical", deadline="Latest finish", thin="Total float", instant="Milestone")


def project_gantt(timing: Timing, path: FilePath, risk: Risk | None = None) -> None:
    """Write a .html, .png or .svg chart of each activity at its early times, with its total float behind it.

    With `risk`, lines mark P50, P80 and P95, and the page shows each activity's criticality.
    """
    instance_of("timing", timing, Timing)
    if risk is not None:
        instance_of("risk", risk, Risk)
        if len(risk.criticality) != len(timing.critical):
            raise InputError("risk: expected that of the same network as the timing")
    limits.CHART_BARS.check(len(timing.critical), "timing")
    check_chart_path(path)
    write_chart(_chart(timing, risk), path)


def histogram(risk: Risk, path: FilePath | None = None) -> "Figure":
    """The distribution of a project's length, with P50, P80 and P95. `path` ends in .png, .svg or .pdf."""
    instance_of("risk", risk, Risk)
    figure, (axes,) = new_figure()
    counts, edges = risk.histogram(50)
    axes.stairs(100 * counts / counts.sum(), edges, fill=True, color=PALETTE[0])
    for (name, length), dashes in zip(risk.percentiles.items(), ("-", "--", ":"), strict=True):
        axes.axvline(length, color=COLOURS["ink"], linestyle=dashes, label=f"{name}: {length:.5g}")
    axes.set(xlabel="Project length", ylabel=f"% of {len(risk.lengths):,} samples")
    axes.legend(frameon=False)
    return finished(figure, path)


def _chart(timing: Timing, risk: Risk | None) -> Chart:
    order = np.lexsort((timing.total_float, timing.early_start))
    names = tuple(np.array(_names(timing.network), object)[order])
    rows, zeros = np.arange(len(order)), np.zeros(len(order), np.intp)
    start, end, latest, total = (
        each[order] for each in (timing.early_start, timing.early_finish, timing.late_finish, timing.total_float)
    )
    times = (
        Detail("Takes", "duration", timing.duration[order]),
        Detail("Early start", "start", start),
        Detail("Early finish", "end", end),
    )
    slack = [
        Detail("Latest finish", "end", latest),
        Detail("Total float", "duration", total),
        Detail("Free float", "duration", timing.free_float[order]),
    ]
    if risk is not None:
        slack.append(Detail("Critical in % of samples", "number", np.round(100 * risk.criticality[order], 1)))
    moments = {} if risk is None else risk.percentiles
    notes = tuple(f"float {each:.6g}" if each else "critical" for each in total.tolist())
    return Chart(
        title=title_of(timing.network._source, "Project"),
        summary=f"length {timing.length:,.10g} · {timing.critical.sum():,} of {len(order):,} critical",
        words=_WORDS,
        timeline=Timeline(0, 1.01 * max([timing.length, *moments.values()]) or 1, "units", None),
        rows=Rows(names, zeros),
        bars=Bars(rows, rows, zeros, zeros + 1, start, start, end, latest, times),
        chains=Chains(names, total == 0, latest, notes, np.argsort(total, kind="stable"), tuple(slack)),
        shadings=(),
        moments=moments,
    )


def _names(network: Network) -> list[str]:
    columns = network._name_columns()
    if network.kind == "tasks":
        names = list(map(str, columns["task"].tolist()))
    else:
        names = list(map("{} → {}".format, columns["tail"].tolist(), columns["head"].tolist()))
    return [f"{name} {title}".rstrip() for name, title in zip(names, network.titles or [""] * len(names), strict=True)]
