"""The size limits of tapping schedules."""

from fastplan._core.limits import Limit

HEATS = Limit(10_000, "places for heats (furnaces times the most heats of one)")
GRADES = Limit(500, "grades")
KEPT_SCHEDULES = Limit(1_000, "schedules kept")
