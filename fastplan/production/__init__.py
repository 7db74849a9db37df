"""Production planning: level plans, machine loading with idle machines, and flow lines."""

from fastplan.production._level import LevelPlan, level_plan
from fastplan.production._line import LineSchedule, schedule_line

__all__ = ["LevelPlan", "LineSchedule", "level_plan", "schedule_line"]
