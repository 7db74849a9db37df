"""The one layer over HiGHS: it builds sparse models, and gives conflicts and endless gains by name.

It loads SciPy and highspy, so import it on first use.
"""

from fastplan._core.linear.diagnosis import endless_direction
from fastplan._core.linear.highs import Outcome, Program, Ranges, Solution, Solver
from fastplan._core.linear.model import Model

__all__ = ["Model", "Outcome", "Program", "Ranges", "Solution", "Solver", "endless_direction"]
