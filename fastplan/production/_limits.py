"""Size limits of production planning."""

from fastplan._core.limits import Limit

REGIME_CELLS = Limit(200_000_000, "regimes times machines")
