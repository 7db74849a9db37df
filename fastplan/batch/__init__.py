"""Any solver over many problems, on the local cores or on a cluster."""

from fastplan.batch._item import Arguments, Outcome
from fastplan.batch._solve import solve_each, solve_many

__all__ = ["Arguments", "Outcome", "solve_each", "solve_many"]
