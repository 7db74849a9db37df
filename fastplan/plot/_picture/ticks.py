"""Where a picture's time axis has its ticks, and what they say."""

from datetime import datetime

import numpy as np
from matplotlib.ticker import MaxNLocator

from fastplan._core.frozen import Floats
from fastplan.plot._timeline import Timeline

_MOST = 22
_DAY = 86_400
_SECONDS = (1, 5, 15, 30, 60, 300, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, _DAY, 2 * _DAY, 7 * _DAY, 14 * _DAY)
_MONTHS = (1, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 2400, 6000)
_A_MONDAY = 4 * _DAY  # 5 January 1970
_WEEKDAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")  # not strftime's, which follow the locale
_MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def ticks(timeline: Timeline) -> list[tuple[float, str, str]]:
    """Each tick's time, its label, and a second line where that changes."""
    begin, end, wall = timeline.begin, timeline.end, timeline.wall
    if wall is None:
        numbers = np.asarray(MaxNLocator(12, steps=[1, 2, 5, 10]).tick_values(begin, end)).tolist()
        return [(at, f"{at + 0:,.10g}", "") for at in numbers if begin <= at <= end]
    first = float(wall.readings(np.array([begin]))[0])
    readings, step = _round_readings(first, first + (end - begin) * wall.seconds_in_unit)
    times = np.unique(wall.times(readings))
    times = times[(times >= begin) & (times <= end)]
    found, previous = [], ""
    for at, moment in zip(times.tolist(), wall.readings(times).astype("datetime64[s]").tolist(), strict=True):
        label, context = _lines(moment, step)
        found.append((at, label, "" if context == previous else context))
        previous = context
    return found


def _round_readings(first: float, last: float) -> tuple[Floats, float]:
    for step in _SECONDS:
        if last - first <= step * _MOST:
            return np.arange(first - (first - _A_MONDAY) % step, last + 2 * step, step), step
    low, high = np.array([first, last]).astype("datetime64[s]").astype("datetime64[M]").astype(int) + 1970 * 12
    months = next(count for count in _MONTHS if high - low <= count * _MOST)
    starts = (np.arange(low - low % months, high + 1, months) - 1970 * 12).astype("datetime64[M]")
    return starts.astype("datetime64[s]").astype(np.int64).astype(float), months * 31 * _DAY


def _lines(moment: datetime, step: float) -> tuple[str, str]:
    day, month = f"{_WEEKDAY_NAMES[moment.weekday()]} {moment.day}", _MONTH_NAMES[moment.month - 1]
    if step < _DAY:
        return moment.time().isoformat("seconds" if step < 60 else "minutes"), f"{day} {month} {moment.year}"
    if step < 28 * _DAY:
        return day, f"{month} {moment.year}"
    return (month, str(moment.year)) if step < 365 * _DAY else (str(moment.year), "")
