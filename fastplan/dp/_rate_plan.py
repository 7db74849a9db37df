"""The result of production smoothing."""

from dataclasses import dataclass

from fastplan._core.frozen import Floats, Frozen
from fastplan._core.wording import counted


@dataclass(frozen=True, eq=False, repr=False)
class RatePlan(Frozen):
    """A production rate that runs straight from break to break."""

    cost: float  # expected, where demand is random
    times: Floats  # the control times, with the start and the end
    rates: Floats  # at those times
    breaks: Floats  # the times at which the slope changes
    break_rates: Floats
    edges: Floats  # period p runs from edges[p] to edges[p + 1]
    demand: Floats  # the mean of each period
    produced: Floats  # in each period

    def table(self) -> dict[str, Floats]:
        """A row for each demand period."""
        return {"start": self.edges[:-1], "end": self.edges[1:], "demand": self.demand, "produced": self.produced}

    def __repr__(self) -> str:
        periods, breaks = counted(len(self.demand), "period"), counted(len(self.breaks), "break")
        return f"RatePlan(cost={self.cost:.10g}, {periods}, {breaks})"
