from fastplan._core.limits import Limit

UNPACKED_INTEGERS = Limit(2_000_000_000, "integers unpacked at once")
