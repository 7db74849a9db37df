"""Whether the demands can be met even in fractions of vessels, and if not, which of them clash."""

from itertools import groupby

import numpy as np

from fastplan._core.errors import InfeasibleError
from fastplan._core.frozen import Floats
from fastplan._core.wording import first_few
from fastplan.allocation._fleet.master import Master

_PROOF = -1e-7  # a bound under this shows that some overrun cannot be avoided
_MOST_NAMED = 20


def refuse_clashes(master: Master) -> None:
    """Leaves out one demand after another, as long as the rest still clash."""
    proof = _clash(master, np.ones(len(master.sides)))
    if proof is None:
        return
    topics = np.array([master.demands.topic(row) for row in range(len(proof))])
    for topic in np.unique(topics):
        if proof[topics == topic].any() and (fewer := _clash(master, proof * (topics != topic))) is not None:
            proof = fewer
    groups = groupby(np.flatnonzero(proof).tolist(), master.demands.topic)
    names = [master.demands.name(list(rows)) for _, rows in groups]
    verdict = "these clash" if len(names) > 1 else "this cannot be met"
    given = "given the vessels' starts, repairs and bans and the closed seasons"
    raise InfeasibleError(f"{given}, {verdict}: {first_few(names, _MOST_NAMED, '; ')}")


def _clash(master: Master, is_kept: Floats) -> Floats | None:
    """1 for each of the kept rows that a proof needs, or None if there is no proof."""
    master.aim(0, is_kept)
    master.generate(0, floor=_PROOF)
    return (master.prices > 0).astype(np.float64) if master.bound < _PROOF else None
