"""The search for any shop and any objective: dispatch with a tuned rule, and then anneal."""

from fastplan._kernels.shop.timing.timeline import Timeline
from fastplan.shop._search.general.population import evolve
from fastplan.shop._search.general.sweeps import sweep
from fastplan.shop._search.general.tuning import tune
from fastplan.shop._search.state import Search

# In tasks. Below the first, windows are too small to be worth their set-up. Above the second, a population does not
# settle within ten seconds on two cores.
_FEWEST_FOR_WINDOWS, _MOST_FOR_A_POPULATION = 100, 500


def general_search(search: Search) -> None:
    timeline, size = Timeline(search.objective.compiled.tasks), len(search.best.order)
    dispatched, is_small = tune(search, timeline), size <= _MOST_FOR_A_POPULATION
    if size >= _FEWEST_FOR_WINDOWS:
        sweep(search, timeline, until_stalled=is_small)
    if is_small:  # only in the shop as a whole can one job gain at the cost of another that ends much later
        evolve(search, timeline, dispatched)
