from fastplan._core.limits import Limit

MATRIX_ROWS = Limit(100_000_000, "rows of a matrix")
MATRIX_ENTRIES = Limit(500_000_000, "stored entries of a matrix")
WALK_STEPS = Limit(1_000_000, "steps in an average random walk")
