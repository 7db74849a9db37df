"""Every kernel and every study. The agreement tests, the timed suite and docs/performance.md all come from here."""

from benchmarks.network import cycles, timing
from benchmarks.shop import cases as shop_cases
from benchmarks.shop import factories, quality, scale

CASES = {case.name: case for case in [*shop_cases.CASES, *timing.CASES, *cycles.CASES]}
MODULES = list(dict.fromkeys(name.partition(".")[0] for name in CASES))

# A study measures whole calls, and gives the rows of a table.
STUDIES = {
    "shop-quality": quality.gaps,
    "shop-tardiness": factories.tardiness,
    "shop-factories": factories.against_dispatch,
    "shop-factories-peer": factories.against_cp_sat,
    "shop-years": factories.years,
    "shop-scale": scale.growth,
    "shop-units": scale.units,
}
