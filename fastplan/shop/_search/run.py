"""From a model to its schedule: a first plan that fits, and then the search that suits the shop."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from fastplan._core.workers import Pool
from fastplan.shop._bounds import lower_bound
from fastplan.shop._closing import Misfit
from fastplan.shop._fitting import first_that_fits, fitted
from fastplan.shop._model import Model
from fastplan.shop._objective import Goals, Weights
from fastplan.shop._plan import Decisions, Plan
from fastplan.shop._rules import RULES, by_rule
from fastplan.shop._schedule import Schedule
from fastplan.shop._search.first_plans import quick_plan
from fastplan.shop._search.general import general_search
from fastplan.shop._search.options import Options
from fastplan.shop._search.state import Search
from fastplan.shop._search.tabu import tabu_search


def search(model: Model, options: Options, start: Decisions | None) -> Schedule:
    with Pool(options.threads) as pool:
        # Calendars that end too soon only loosen the bound.
        goals = Goals.of(model.unheld, options.weights)
        bound, moves = pool.start(partial(lower_bound, goals)), 0
        try:
            model, first = first_that_fits(model, _first_plans(_suits_tabu(goals), start))
        except Misfit as misfit:
            model, first, moves = _search_for_room(misfit, options, pool)
        state = Search(Goals.of(model, options.weights), first, bound.result(), options, pool, moves)
        state.report()
        _improve(state)
    return state.schedule()


def _suits_tabu(goals: Goals) -> bool:
    return goals.model.is_classic and goals.is_makespan


def _improve(state: Search) -> None:
    if state.moves_left and not state.is_over:
        (tabu_search if _suits_tabu(state.goals) else general_search)(state)


def _first_plans(for_tabu: bool, start: Decisions | None) -> Iterator[Callable[[Model], Plan]]:
    if start is not None:
        yield lambda model: Plan.of(model.tasks, start)
    if for_tabu:
        yield quick_plan
    for rule in RULES:
        yield partial(by_rule, rule=rule)


def _search_for_room(misfit: Misfit, options: Options, pool: Pool) -> tuple[Model, Plan, int]:
    """A plan that fits into calendars that end, and the moves that it took. The work left over is what is minimised."""
    if proof := misfit.proof():
        raise proof from None
    model = misfit.model.until(2 * misfit.plan.makespan)
    first = Plan.of(model.tasks, misfit.plan.decisions)
    goals, enough = Goals.overrun(model), 0
    if model.is_classic:
        goals, enough = replace(Goals.of(model, Weights(makespan=1)), horizon=goals.horizon), model.tasks.hours.horizon
    state = Search(goals, first, enough, replace(options, progress=None), pool)
    _improve(state)
    try:
        return *fitted(model, lambda model: Plan.of(model.tasks, state.best.decisions), room=1.5), state.moves
    except Misfit as still:
        raise still.error("the search found no schedule that fits in the time or moves that it had") from None
