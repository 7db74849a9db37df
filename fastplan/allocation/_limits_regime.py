from fastplan._core.limits import Limit

REGIME_SIZE = Limit(1_000, "variables or equalities of a plant's regime")
RESTARTS = Limit(1_000_000, "restarts")
