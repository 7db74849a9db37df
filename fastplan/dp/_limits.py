"""The size limits of the exact methods."""

from fastplan._core.limits import Limit

SCALE_LENGTHS = Limit(100_000_000, "lengths in a cutting scale")
PARTIAL_PLANS = Limit(10_000_000, "partial plans that a dynamic program holds at once")
