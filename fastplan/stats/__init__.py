"""Four-moment statistics: the Gram-Charlier distribution, and the exact laws of its sums and sums of squares."""

from fastplan.stats._distribution import Distribution
from fastplan.stats._gram_charlier import GramCharlier, sum_of
from fastplan.stats._series import max_skew

__all__ = ["Distribution", "GramCharlier", "max_skew", "sum_of"]
