from fastplan._core.limits import Limit

LIFE_INTERVALS = Limit(1_000_000, "intervals in a life table")
LIFE_UNITS = Limit(10**15, "units in a life table")
MACHINE_PARTS = Limit(100_000, "kinds of part in a machine")
