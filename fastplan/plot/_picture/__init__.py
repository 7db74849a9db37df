"""A chart as PNG or SVG. It uses matplotlib's objects only, and leaves pyplot, the backend and rcParams alone."""

from fastplan.plot._picture.figure import picture

__all__ = ["picture"]
