"""Size limits of norms."""

from fastplan._core.limits import Limit

NORM_GRADES = Limit(3_000, "grades or conditions")
NORM_CONTROLS = Limit(12, "controllable factors")
REGRESSION_CELLS = Limit(100_000_000, "observations times terms of a regression")
