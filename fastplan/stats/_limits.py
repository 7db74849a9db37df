from fastplan._core.limits import Limit

SUMMED_VARIABLES = Limit(1_000_000, "variables in a sum")
UNLIKE_VARIABLES = Limit(2_000, "variables with different parameters in a sum")
MOMENT_ORDER = Limit(64, "as the order of a moment")
