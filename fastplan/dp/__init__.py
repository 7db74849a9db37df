"""Dynamic programming: on a grid with your own functions, and exact methods for cutting, capacity and smoothing."""

from fastplan.dp._capacity import Capacity, choose_capacity
from fastplan.dp._cutting import CuttingScale, cutting_scale
from fastplan.dp._grid.control import Control
from fastplan.dp._grid.solution import GridPath, GridSolution
from fastplan.dp._grid.solve import solve_grid
from fastplan.dp._rate_plan import RatePlan
from fastplan.dp._smoothing import smooth_production

__all__ = [
    "Capacity",
    "Control",
    "CuttingScale",
    "GridPath",
    "GridSolution",
    "RatePlan",
    "choose_capacity",
    "cutting_scale",
    "smooth_production",
    "solve_grid",
]
