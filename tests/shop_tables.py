"""What the tests of a shop's tables share."""

from dataclasses import fields, is_dataclass
from pathlib import Path

import numpy as np

BAY = Path(__file__).parents[1] / "examples" / "machining_bay"


def contents(value):
    """All that a shop states, as plain values that compare exactly."""
    value = getattr(value, "_data", value)
    if is_dataclass(value):
        return {each.name: contents(getattr(value, each.name)) for each in fields(value) if each.name != "source"}
    return value.tolist() if isinstance(value, np.ndarray) else value


def small_tables():
    """A made-up shop with something in every column."""
    return {
        "machines": [
            {"name": "007", "group": "lathes", "calendar": "days"},
            {"name": "Fräse", "group": "lathes", "speed": 1.25, "available": "2027-03-15 10:00"},
            {"name": "saw"},
        ],
        "routes": [
            {"route": "shaft", "step": 10, "resource": "saw", "time": 0.5},
            {
                "route": "shaft",
                "step": 20,
                "resource": "lathes",
                "setup": 1,
                "time": 2,
                "family": "steel",
                "joint": "J",
            },
            {"route": "cover", "step": 10, "resource": "007", "time": 1.5, "joint": "J"},
            {"route": "cover", "step": 20, "time": 24},
        ],
        "jobs": [
            {"name": "A", "route": "shaft", "quantity": 4, "due": "2027-03-19", "weight": 2},
            {"name": "=B", "route": "cover", "release": 2.5, "due": "2027-03-18 12:00"},
            {"name": "C", "route": "shaft", "next_step": 20, "after": "A;=B"},
        ],
        "calendars": [
            {"name": "days", "day": "Mon-Fri", "start": "08:00", "end": "16:30"},
            {"name": "days", "day": "2027-03-17"},
        ],
        "downtime": [{"machine": "saw", "start": "2027-03-16 08:00", "duration": 4, "leeway": 1}],
        "changeovers": [{"resource": "lathes", "from": None, "to": "steel", "time": 0.25}],
        "settings": {"start": "2027-03-15 06:00", "unit": "hours", "timezone": "Europe/Berlin"},
    }
