"""Gantt charts, as pictures and as a page to explore, and plots of the other results."""

from fastplan.plot._convergence import convergence
from fastplan.plot._gantt import gantt
from fastplan.plot._grid import policy, value_function
from fastplan.plot._network import histogram, project_gantt
from fastplan.plot._production import flow_line, level_plan
from fastplan.plot._rate_plan import rate_plan
from fastplan.plot._regimes import regimes
from fastplan.plot._taps import taps

__all__ = [
    "convergence",
    "flow_line",
    "gantt",
    "histogram",
    "level_plan",
    "policy",
    "project_gantt",
    "rate_plan",
    "regimes",
    "taps",
    "value_function",
]
