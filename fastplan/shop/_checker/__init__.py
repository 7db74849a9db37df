"""The checker. It reads the shop as its user stated it, and shares no code with the schedulers.

`placement` matches the entries to the shop's operations. Each rule is a function from that to its violations.
"""

import numpy as np

from fastplan._core.errors import InputError
from fastplan._core.frozen import Floats
from fastplan.shop._checker import changeovers, downtime, durations, machines, order, statement
from fastplan.shop._checker.calendars import OpenTime
from fastplan.shop._checker.placement import malformations, place
from fastplan.shop._checker.violation import Violation
from fastplan.shop._schedule import Schedule
from fastplan.shop._shop import Shop

__all__ = ["Violation", "check", "downtime_starts"]


def check(shop: Shop, schedule: Schedule) -> list[Violation]:
    """Every way in which the schedule breaks the shop's rules, or misstates itself. An empty list means it is valid.

    Entries may come in any order, and jobs and machines are matched by name. Times may be off by a millionth of the
    unit, and by the rounding of floats. Takes O(n log n) for n operations, downtimes and shifts.

    If `downtime_start` is empty, the check looks for places within their leeway that suit the schedule. That takes
    longer where many downtimes compete with changeovers.
    Changeovers are not checked for entries that start before `schedule.now`.
    """
    if not isinstance(shop, Shop) or not isinstance(schedule, Schedule):
        raise InputError(f"check: expected a Shop and a Schedule, got {type(shop).__name__}, {type(schedule).__name__}")
    if violations := list(malformations(schedule)):
        return violations
    with np.errstate(over="ignore", invalid="ignore"):  # a broken schedule may hold any number
        placement, violations = place(shop._plant, schedule)
        open_time = OpenTime(shop._plant, np.fmax(placement.start, placement.end))
        stops = downtime.stops_of(placement, open_time)
        return [
            *violations,
            *statement.completeness(placement),
            *statement.horizon(placement),
            *machines.eligibility(placement),
            *durations.durations(placement, open_time),
            *changeovers.stated_changeovers(placement),
            *changeovers.room_for_changeovers(placement, open_time, stops),
            *order.releases(placement),
            *machines.availability(placement),
            *order.precedence(placement),
            *order.waiting_jobs(placement),
            *order.joints(placement),
            *machines.overlaps(placement),
            *downtime.stated_downtimes(placement),
            *downtime.clear_of_downtime(placement, stops),
            *statement.stated_figures(placement),
        ]


def downtime_starts(shop: Shop, schedule: Schedule) -> Floats:
    """Where a valid schedule has its downtimes: as it states them, or else where `check` found room."""
    placement = place(shop._plant, schedule)[0]
    return downtime.stops_of(placement, OpenTime(shop._plant, placement.end)).start
