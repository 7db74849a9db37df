"""Dynamic programming: on a grid with your own functions, and exact methods for cutting, capacity and smoothing."""

from fastplan.dp._grid.control import Control
from fastplan.dp._grid.solution import GridPath, GridSolution
from fastplan.dp._grid.solve import solve_grid

__all__ = ["Control", "GridPath", "GridSolution", "solve_grid"]
