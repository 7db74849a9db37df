"""Gantt charts, as pictures and as a page to explore, and plots of the other results."""

from fastplan.plot._gantt import gantt
from fastplan.plot._network import histogram, project_gantt

__all__ = ["gantt", "histogram", "project_gantt"]
