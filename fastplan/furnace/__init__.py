"""Tapping schedules: which grade each furnace melts next, so that the shop taps evenly."""

from fastplan.furnace._evenness import evenness
from fastplan.furnace._result import TapSchedule
from fastplan.furnace._schedule import schedule_taps

__all__ = ["TapSchedule", "evenness", "schedule_taps"]
