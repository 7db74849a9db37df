"""From a log of past heats to tomorrow's tapping schedule. All the data are made up, and times are in minutes.

Run it as `python examples/melting_shop.py [CHART.png]`.
"""

import sys

import numpy as np

from fastplan import furnace, norms, plot

FREE_AT = {"F1": 20, "F2": 95, "F3": 130, "F4": 260, "F5": 300, "F6": 410}
ORDERS = {"rail": 6, "axle": 4, "tube": 5, "spring": 3}


def made_up_log(heats: int = 120) -> dict[str, list[object]]:
    """Each furnace has a pace of its own, and slows as its lining wears."""
    random = np.random.default_rng(1)
    difficulty = {"rail": 1, "axle": 1.04, "tube": 1.1, "spring": 0.93}
    rows = [
        (name, grade, pace * (1 + 0.0005 * heat) * difficulty[grade] + random.normal(0, 12))
        for name, pace in zip(FREE_AT, random.uniform(440, 500, len(FREE_AT)), strict=True)
        for heat, grade in enumerate(random.choice(list(difficulty), heats).tolist())
    ]
    return dict(zip(("furnace", "grade", "minutes"), map(list, zip(*rows, strict=True)), strict=True))


def main(chart: str | None = None) -> furnace.TapSchedule:
    log = made_up_log()
    columns = {"duration": "minutes", "grade": "grade"}

    coefficients = norms.difficulty_by_grouping(log, **columns, furnace="furnace", base="rail").as_dict()
    print("Difficulty:", ", ".join(f"{grade} {value:.3f}" for grade, value in coefficients.items()))

    durations = {}
    for name in FREE_AT:
        own = {column: np.array(cells)[np.array(log["furnace"]) == name] for column, cells in log.items()}
        base = norms.forecast_duration(own, **columns, coefficients=coefficients, ahead=3, in_progress=1, window="best")
        durations[name] = {grade: base.mean * value for grade, value in coefficients.items()}
        print(f"{name}: the next heats of rail take {base.mean:.0f} ({base.interval[0]:.0f} to {base.interval[1]:.0f})")

    day = furnace.schedule_taps(
        FREE_AT, durations, layers=3, orders=ORDERS, barred={"F3": ["spring"]}, last_tap=410, samples=200_000, rng=1
    )
    heats = day.table()
    for name, grade, tap, gap in zip(heats["furnace"], heats["grade"], day.tap, day.gap, strict=True):
        print(f"{name}  {grade:6}  taps at {tap:4.0f}, {gap:3.0f} after the tap before")
    if chart:
        plot.taps(day, chart)
    return day


if __name__ == "__main__":
    main(*sys.argv[1:2])
