"""Rounding a level plan to whole pieces."""

import numpy as np
from numpy.typing import NDArray

from fastplan._core.frozen import Floats, Indexes


def whole_pieces(product: Indexes, period: Indexes, amount: Floats, totals: Floats, weights: Floats) -> Floats:
    """Rounds each entry up or down, and keeps each product's total.

    `weights` has a row for labour and one for cost: a piece's share of each. The heaviest products are rounded first,
    so that lighter ones can make up for them. A spare piece goes where it least adds to the squared deviations.
    """
    rounded = np.floor(amount + 1e-9)
    spare = (totals - np.bincount(product, rounded, len(totals))).astype(np.intp)
    split: dict[int, list[int]] = {}
    for entry in np.flatnonzero(spare[product] > 0).tolist():
        split.setdefault(product.item(entry), []).append(entry)
    deviation = np.zeros((2, period.max(initial=0) + 1))
    for each in sorted(split, key=lambda each: -weights[:, each].sum()):
        entries: NDArray[np.intp] = np.array(split[each])
        weight, periods = weights[:, each, None], period[entries]
        deviation[:, periods] += weight * (rounded[entries] - amount[entries])
        lucky = np.argsort((weight * deviation[:, periods]).sum(axis=0), kind="stable")[: spare[each]]
        rounded[entries[lucky]] += 1
        deviation[:, periods[lucky]] += weight
    return rounded
