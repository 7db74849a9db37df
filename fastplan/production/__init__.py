"""Production planning: level plans, machine loading with idle machines, and flow lines."""

from fastplan.production._level import LevelPlan, level_plan
from fastplan.production._line import LineSchedule, schedule_line
from fastplan.production._loading import fewest_workers, load_machines
from fastplan.production._machine_load import MachineLoad, Regime

__all__ = [
    "LevelPlan",
    "LineSchedule",
    "MachineLoad",
    "Regime",
    "fewest_workers",
    "level_plan",
    "load_machines",
    "schedule_line",
]
