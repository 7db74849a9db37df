"""The tables of a shop, and their columns."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from fastplan._core.frozen import Floats
from fastplan._core.tables import Schema

FORMAT = "fastplan.shop/1"
REQUIRED = ("machines", "routes", "jobs")
SCHEMAS = {
    "machines": Schema(("name",), ("group", "speed", "calendar", "available")),
    "routes": Schema(
        ("route", "step", "time"),
        ("resource", "setup", "family", "joint"),
        {"setup time": "setup", "machine": "resource", "work center": "resource", "work centre": "resource"},
    ),
    "jobs": Schema(
        ("name", "route"),
        ("quantity", "release", "due", "weight", "next_step", "after"),
        {"qty": "quantity", "release date": "release", "due date": "due"},
    ),
    "calendars": Schema(("name", "day"), ("start", "end")),
    "downtime": Schema(("machine", "start", "duration"), ("leeway",)),
    "changeovers": Schema(("resource", "to", "time"), ("from",)),
    "settings": Schema(("key", "value"), aliases={"setting": "key", "name": "key"}, keys=("start", "unit", "timezone")),
}
NUMBER_COLUMNS = {
    "machines": ("speed", "available"),
    "routes": ("step", "time", "setup"),
    "jobs": ("quantity", "release", "due", "weight", "next_step"),
    "downtime": ("start", "duration", "leeway"),
    "changeovers": ("time",),
}
DATE_COLUMNS = (
    ("settings", "value"),
    ("calendars", "day"),
    ("machines", "available"),
    ("jobs", "release"),
    ("jobs", "due"),
    ("downtime", "start"),
)

# A table in the one spelling in which we write it: text, dates as ISO text, and floats, with "" or NaN for no value.
Tidy: TypeAlias = dict[str, Sequence[Any] | Floats]
