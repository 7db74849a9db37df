"""From a model to its schedule: a first plan that fits, and then the search that suits the shop."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from fastplan._core.workers import Pool
from fastplan.shop._bounds import lower_bound
from fastplan.shop._closing import Misfit
from fastplan.shop._fitting import first_that_fits, fitted
from fastplan.shop._model import Model
from fastplan.shop._objective import Goals
from fastplan.shop._plan import Decisions, Plan
from fastplan.shop._rules import RULES, by_rule
from fastplan.shop._schedule import Schedule
from fastplan.shop._search.first_plans import quick_plan
from fastplan.shop._search.general import general_search
from fastplan.shop._search.options import Options
from fastplan.shop._search.state import Search
from fastplan.shop._search.tabu import tabu_search


def search(model: Model, options: Options, start: Decisions | None) -> Schedule:
    is_classic = model.is_classic and Goals.of(model, options.weights).is_makespan
    with Pool(options.threads) as pool:
        # Calendars that end too soon only loosen the bound.
        bound = pool.start(partial(lower_bound, Goals.of(replace(model, tasks=model.unheld), options.weights)))
        moves = 0
        try:
            model, first = first_that_fits(model, _first_plans(is_classic, start))
        except Misfit as misfit:
            model, first, moves = _search_for_room(misfit, options, pool)
        state = Search(Goals.of(model, options.weights), first, bound.result(), options, pool, moves)
        state.report()
        if state.moves_left and not state.is_over:
            (tabu_search if is_classic else general_search)(state)
    return state.schedule()


def _first_plans(is_classic: bool, start: Decisions | None) -> Iterator[Callable[[Model], Plan]]:
    if start is not None:
        yield lambda model: Plan.of(model.tasks, start)
    if is_classic:
        yield quick_plan
    for rule in RULES:
        yield partial(by_rule, rule=rule)


def _search_for_room(misfit: Misfit, options: Options, pool: Pool) -> tuple[Model, Plan, int]:
    """A plan that fits into calendars that end, and the moves that it took. The work left over is what is minimised."""
    if proof := misfit.proof():
        raise proof from None
    model = misfit.model.until(2 * misfit.plan.makespan)
    first = Plan.of(model.tasks, misfit.plan.decisions)
    state = Search(Goals.overrun(model), first, 0, replace(options, progress=None), pool)
    if state.moves_left:
        general_search(state)
    try:
        return *fitted(model, lambda model: Plan.of(model.tasks, state.best.decisions), room=1.5), state.moves
    except Misfit as still:
        raise still.error("the search found no schedule that fits in the time or moves that it had") from None
