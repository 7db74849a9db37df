"""A shop's schedule as a chart: a row is a machine, a bar an operation, and a chain a job."""

from fastplan.plot._shop.chart import shop_chart

__all__ = ["shop_chart"]
