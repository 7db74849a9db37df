"""Machine-shop scheduling: read a shop, `dispatch` or `solve` it, and `check` the result."""

from fastplan.shop._schedule import Schedule
from fastplan.shop._shop import Shop

__all__ = ["Schedule", "Shop"]
