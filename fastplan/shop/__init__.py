"""Machine-shop scheduling: read a shop, `dispatch` or `solve` it, and `check` the result."""

from fastplan.shop._checker import Violation, check
from fastplan.shop._dispatch import dispatch
from fastplan.shop._objective import OBJECTIVES
from fastplan.shop._read import read
from fastplan.shop._reports.capacity import Load, capacity
from fastplan.shop._reports.report import Report, report
from fastplan.shop._reschedule import reschedule
from fastplan.shop._rules import RULES
from fastplan.shop._schedule import Schedule
from fastplan.shop._schedule_files.read import read_schedule
from fastplan.shop._shop import Shop
from fastplan.shop._simulate import Outlook, simulate
from fastplan.shop._solve import solve

__all__ = [
    "OBJECTIVES",
    "RULES",
    "Load",
    "Outlook",
    "Report",
    "Schedule",
    "Shop",
    "Violation",
    "capacity",
    "check",
    "dispatch",
    "read",
    "read_schedule",
    "report",
    "reschedule",
    "simulate",
    "solve",
]
