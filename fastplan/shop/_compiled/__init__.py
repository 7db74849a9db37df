"""Problem data in, what the kernels read out: flat arrays in ticks. The objective and a solution count in those."""

from fastplan.shop._compiled.compiler import compile_problem
from fastplan.shop._compiled.problem import CompiledProblem, Past
from fastplan.shop._compiled.tasks import Tasks

__all__ = ["CompiledProblem", "Past", "Tasks", "compile_problem"]
