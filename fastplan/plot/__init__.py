"""Gantt charts, as pictures and as a page to explore."""

from fastplan.plot._gantt import gantt

__all__ = ["gantt"]
