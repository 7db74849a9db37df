"""The result of sampling."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from fastplan._core.frozen import Floats, Frozen, Indexes, Ticks


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Frozen):
    """Values, with the standard error of each and the walks behind it. `cols` is None for a solution."""

    values: Floats
    errors: Floats
    walks: Ticks
    converged: bool  # three standard errors are within the tolerance, for every value
    rows: Indexes
    cols: Indexes | None
    seed: int

    def table(self) -> dict[str, NDArray[Any]]:
        places = {"row": self.rows} if self.cols is None else {"row": self.rows, "col": self.cols}
        return {**places, "value": self.values, "error": self.errors, "walks": self.walks}

    def __repr__(self) -> str:
        shown = f"{self.values[0]:.6g}" if len(self.values) == 1 else f"{len(self.values):,} values"
        return f"Estimate({shown}, standard error ≤ {self.errors.max(initial=0):.2g}, converged={self.converged})"
