from fastplan._core.limits import Limit

ROADWAY_VARIANTS = Limit(100_000, "variants of a mine")
