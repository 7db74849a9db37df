"""Local search over regimes. SLSQP proposes a point, and only what Newton's method makes feasible is taken."""

import threading
from typing import Any

import numpy as np
from scipy.optimize import Bounds, minimize

from fastplan._core.frozen import Floats
from fastplan._core.seeds import stream
from fastplan.allocation._regime.plant import Plant

_BETTER = 1e-9
_PENALTY = 1e3  # for a unit of a residual, where the gain's largest coefficient is 1
_KICKS = (1e-2, np.inf), (1e-2, 0.2), (1e-3, 0.02), (1e-4, 2e-3)  # a size, and the reach of the climb after it
_MOST_ROUNDS = 100


class Search:
    def __init__(self, plant: Plant, stop: threading.Event) -> None:
        self._plant, self._independent, self._stop = plant, plant.independent(), stop

    def is_better(self, x: Floats | None, than: Floats) -> bool:
        gain = self._plant.gain
        return x is not None and bool(gain @ (x - than) > _BETTER * max(1.0, abs(float(gain @ than))))

    def climb(self, x: Floats, reach: float = np.inf) -> Floats | None:
        """A regime uphill from any point and within `reach` of it, if one is found."""
        x = np.clip(x, 0, self._plant.upper)
        low, high = np.maximum(x - reach, 0), np.minimum(x + reach, self._plant.upper)
        best = None
        for is_elastic in (False, True) if len(self._independent.constant) <= len(x) else (True,):
            end, has_converged = self._slsqp(x, low, high, is_elastic)
            found = self._plant.restored(end)
            if best is None or self.is_better(found, best):
                best = found
            if (has_converged and found is not None) or self._stop.is_set():
                break
        return best

    def settle(self, x: Floats) -> Floats:
        """Climbs from a regime until no kick helps. Slopes alone would stop at a saddle, a crossing or a minimum."""
        random = stream(0)
        for _ in range(_MOST_ROUNDS):
            kicks = ((x + size * random.standard_normal(len(x)), reach) for size, reach in _KICKS * 2)
            climbs = (self.climb(*kick) for kick in kicks if not self._stop.is_set())
            better = next((found for found in climbs if self.is_better(found, x)), None)
            if better is None:
                break
            x = better
        return x

    def _slsqp(self, x: Floats, low: Floats, high: Floats, is_elastic: bool) -> tuple[Floats, bool]:
        """Elastic equalities may be missed at a price. That costs time, but their slopes are never dependent."""
        plant, count = self._independent, len(x)
        identity = np.eye(len(plant.constant))
        slack = np.hstack([identity, -identity]) if is_elastic else identity[:, :0]
        misses = np.maximum(-plant.residuals(x) @ slack, 0)
        cost = np.append(-plant.gain, np.full(len(misses), _PENALTY))

        options: Any = {"maxiter": 100 + 3 * count, "ftol": 1e-11}
        equalities: Any = {
            "type": "eq",
            "fun": lambda v: plant.residuals(v[:count]) + slack @ v[count:],
            "jac": lambda v: np.hstack([plant.jacobian(v[:count]), slack]),
        }

        def poll(_: Floats) -> None:
            if self._stop.is_set():
                raise StopIteration

        with np.errstate(all="ignore"):  # a wild step may overflow, and is then dropped
            found = minimize(  # type: ignore[call-overload]
                lambda v: float(cost @ v),
                np.append(x, misses),
                jac=lambda _: cost.copy(),
                method="SLSQP",
                bounds=Bounds(np.append(low, 0 * misses), np.append(high, misses + np.inf)),
                constraints=equalities,
                callback=poll,
                options=options,
            )
        return found.x[:count], bool(found.success)
