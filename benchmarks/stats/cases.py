"""The series beside statsmodels' expansion, which is the same function only without skew."""

from functools import cache, partial
from typing import Any

import numpy as np

from benchmarks.case import Case
from benchmarks.reference.stats import series
from fastplan.stats import GramCharlier

_LAW = GramCharlier(0, 1, 0, 2)


@cache
def _expansion() -> Any:
    from statsmodels.distributions.edgeworth import ExpandedNormal

    return ExpandedNormal([0.0, 1.0, 0.0, _LAW.kurtosis])


def _case(method: str) -> Case:
    return Case(
        f"stats.{method}",
        "1,000,000 points",
        lambda full: np.random.default_rng(0).normal(0, 2, 1_000_000 if full else 200),
        getattr(_LAW, method),
        lambda x: getattr(series, method)(x.tolist(), *_LAW.args),
        {"statsmodels": lambda x: getattr(_expansion(), method)(x)},
        partial(np.testing.assert_allclose, rtol=1e-11),
    )


CASES = [_case("pdf"), _case("cdf")]
