"""The value and the policy on a grid, and the paths that follow from them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fastplan._core.arrays import finite
from fastplan._core.errors import InfeasibleError
from fastplan._core.frozen import Floats, Frozen
from fastplan._core.wording import counted, plain

if TYPE_CHECKING:
    from fastplan.dp._grid.program import Program


@dataclass(frozen=True, eq=False, repr=False)
class GridPath(Frozen):
    states: Floats
    """Before each stage, and after the last."""
    controls: Floats
    """By stage and control."""
    costs: Floats
    """By stage."""
    cost: float
    """Their sum, with the terminal value."""

    def table(self) -> dict[str, NDArray[Any]]:
        stages = {"stage": np.arange(len(self.costs)), "state": self.states[:-1]}
        return stages | _columns(self.controls) | {"cost": self.costs, "next_state": self.states[1:]}

    def __repr__(self) -> str:
        return f"GridPath({counted(len(self.costs), 'stage')}, cost={self.cost:.10g})"


@dataclass(frozen=True, eq=False, repr=False)
class GridSolution(Frozen):
    states: Floats
    value: Floats
    """By stage and state: the least cost from there on. The last row, after the last stage, is the terminal value."""
    policy: Floats
    """By stage, state and control. NaN where every choice is forbidden, and the value is infinite."""
    _program: "Program"

    def path(self, x0: float) -> GridPath:
        """The best path from any start. Each choice is made anew at the very state reached, and so keeps its bounds.

        A next state beyond the grid is moved to the grid's end. Raises `InfeasibleError` where there is no choice.
        """
        from fastplan._kernels.dp.sweep import futures

        future_of = futures(self.states)
        states, controls, costs = [float(finite("x0", x0, 0))], [], []
        for stage in range(len(self.policy)):
            total, *chosen = self._program.sweep(stage, np.array(states[-1:]), future_of(self.value[stage + 1]))[0]
            if total == np.inf:
                raise InfeasibleError(
                    f"stage {stage}, state {plain(states[-1])}: every choice is or leads to a forbidden one"
                )
            cost, state = self._program.step(stage, states[-1], chosen)
            states.append(float(np.clip(state, self.states[0], self.states[-1])))
            controls.append(chosen)
            costs.append(cost)
        return GridPath(np.array(states), np.array(controls), np.array(costs), float(sum(costs[:-1]) + total))

    def table(self) -> dict[str, NDArray[Any]]:
        stages, states, controls = self.policy.shape
        places = {"stage": np.repeat(np.arange(stages), states), "state": np.tile(self.states, stages)}
        return places | {"value": self.value[:-1].ravel()} | _columns(self.policy.reshape(-1, controls))

    def __repr__(self) -> str:
        return "GridSolution({}, {}, {})".format(*map(counted, self.policy.shape, ("stage", "state", "control")))


def _columns(controls: Floats) -> dict[str, Floats]:
    return {f"control_{number}": column for number, column in enumerate(controls.T)}
