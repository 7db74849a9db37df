"""The shop's kernels. A kernel and its reference have one interface, so one function drives either."""

from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np
from fastplan._kernels.shop import (
    anneal,
    bounds,
    dispatch,
    lookahead,
    margins,
    precedence,
    prices,
    projection,
    replay,
    tabu,
)
from fastplan._kernels.shop.timeline import Timeline

from benchmarks.case import Case
from benchmarks.reference.shop import anneal as plain_anneal
from benchmarks.reference.shop import bounds as plain_bounds
from benchmarks.reference.shop import dispatch as plain_dispatch
from benchmarks.reference.shop import lookahead as plain_lookahead
from benchmarks.reference.shop import margins as plain_margins
from benchmarks.reference.shop import precedence as plain_precedence
from benchmarks.reference.shop import prices as plain_prices
from benchmarks.reference.shop import projection as plain_projection
from benchmarks.reference.shop import replay as plain_replay
from benchmarks.reference.shop import tabu as plain_tabu
from benchmarks.reference.shop.timeline import Timeline as PlainTimeline
from benchmarks.shop.made_up import factory, flexible_shop, job_shop, on_shifts, with_due_dates, works, year
from fastplan.shop import Shop
from fastplan.shop._fitting import fitted
from fastplan.shop._model import Model
from fastplan.shop._objective import Goals, Weights
from fastplan.shop._plan import Plan
from fastplan.shop._relaxation import relax
from fastplan.shop._rules import by_rule, priorities
from fastplan.shop._search.chains import chains_of
from fastplan.shop._search.first_plans import quick_plan
from fastplan.shop._search.general.round import Round
from fastplan.shop._search.general.rule import Coefficients, Rules
from fastplan.shop._search.general.window import Window
from fastplan.shop._simulate import factors

_DEFAULT = Weights(makespan=1, tardiness=1)


def _dispatched(shop: Shop, rule: str = "slack") -> tuple[Model, Plan]:
    """With calendars laid out far enough."""
    return fitted(shop._model, partial(by_rule, rule=rule))


def to_dispatch(shop: Shop, rule: str = "slack") -> tuple[Any, ...]:
    model = _dispatched(shop, rule)[0]
    return model.tasks, *priorities(model, rule)


def dispatched(module: ModuleType, arguments: tuple[Any, ...]) -> Any:
    dispatcher = module.Dispatcher(*arguments)
    dispatcher.run(2**62)
    return dispatcher.result()


def to_look_ahead(shop: Shop, weights: Weights = _DEFAULT) -> tuple[Any, ...]:
    model, plan = _dispatched(shop)
    rules = Rules(Goals.of(model, weights), Timeline(model.tasks))
    return model, rules.timeline, rules.rule(Coefficients(), np.arange(rules.pools) % 5.0, plan)


def looked_ahead(module: ModuleType, arguments: tuple[Any, ...]) -> Any:
    model, timeline, rule = arguments
    dispatcher = module.LookaheadDispatcher(model.tasks, timeline, rule)
    dispatcher.run(2**62)
    *plan, end = dispatcher.result()
    return *plan, module.latest_starts(model.tasks, timeline, model.order, np.asarray(end), model.least_time, 0.5)


def to_search(shop: Shop, moves: int, seed: int = 1) -> tuple[Any, ...]:
    model, first = fitted(shop._model, quick_plan, room=1.5)
    timeline = None if model.is_plain else PlainTimeline(model.tasks)
    return chains_of(model), first.order, first.choice, seed, timeline, moves


def searched(module: ModuleType, arguments: tuple[Any, ...]) -> Any:
    """The reference has a timeline of its own."""
    search = module.TabuSearch(*arguments[: 4 if module is tabu else 5])
    search.run(arguments[-1], 0)
    return search.best, search.moves, *search.result()


def to_anneal(
    shop: Shop, moves: int, weights: Weights = _DEFAULT, seed: int = 1, width: int | None = None
) -> tuple[Any, ...]:
    """The whole shop, or else its first window of that many tasks."""
    model, plan = _dispatched(shop)
    goals, timeline = Goals.of(model, weights), Timeline(model.tasks)
    if width is None:
        window = Window.whole(goals, timeline)
        order = np.argsort(window.task).astype(np.int32)[plan.order]
    else:
        window = Round(goals, timeline, plan, np.ones(1), 0).first_window(width)
        order = np.arange(len(window.task), dtype=np.int32)
    decisions = order, plan.choice[window.task], plan.decisions.lets[window.task]
    return window, *decisions, width is None, seed, 0.5, 0.15 ** (1 / moves), moves


def annealed(module: ModuleType, arguments: tuple[Any, ...]) -> Any:
    search = module.Annealing(*arguments[:-1])
    search.run(arguments[-1], -np.inf)
    nodes, placed = search.result()
    return search.best, placed, *(nodes[name][: arguments[0].movable] for name in ("key", "choice", "lets"))


def to_weigh(shop: Shop) -> tuple[Any, ...]:
    model, plan = _dispatched(shop)
    return model, Timeline(model.tasks), plan


def weighed(module: ModuleType, arguments: tuple[Any, ...]) -> Any:
    """The margins, if every task may end its own time later and costs 1."""
    model, timeline, plan = arguments
    times = module.forward(model.tasks, timeline, *plan.decisions)
    limits = plan.end + 3 * model.least_time, np.ones(len(plan.end)), 7.0
    return times[0], *module.backward(model.tasks, timeline, plan.order, plan.choice, *times, *limits)


def to_price(shop: Shop, weights: Weights = _DEFAULT) -> tuple[Any, ...]:
    """Random prices, in sixteenths so that their sums are exact."""
    model, plan = _dispatched(shop)
    relaxation = relax(Goals.of(model, weights), max(plan.makespan, 1))
    drawn = np.random.default_rng(0).integers(64, size=relaxation.capacity.shape) / 16
    return relaxation, np.ascontiguousarray(-np.sort(-drawn)) if relaxation.prices_fall else drawn


def priced(module: ModuleType, arguments: tuple[Any, ...]) -> Any:
    total, used = module.PricedJobs(arguments[0]).plan(arguments[1])
    return total, np.round(used, 3) + 0.0


def to_replay(shop: Shop, samples: int) -> tuple[Any, ...]:
    return *_dispatched(shop), samples


def replayed(module: ModuleType, arguments: tuple[Any, ...]) -> Any:
    model, plan, samples = arguments
    drawn = factors(np.random.default_rng(0), 0.2, samples, len(model.job))
    return np.asarray(module.Replay(model.tasks, *plan.decisions).sample(drawn, model.job_last))


def projected(module: ModuleType, model: Model) -> Any:
    target = 1.2 * float((model.head + model.least_time + model.tail).max())
    midpoints = model.head + model.least_time / 2 + np.random.default_rng(0).random(len(model.head))
    projections = module.Projections(chains_of(model), model.tasks.choice_first[:-1], midpoints, target)
    projections.run(20)
    return projections.midpoints()


def bounded(module: ModuleType, model: Model) -> Any:
    tasks = model.tasks
    machine = tasks.choice_machine[tasks.choice_first[:-1]]
    return module.preemptive_bound(len(tasks.available), machine, model.head, model.least_time, model.tail)


def ordered(module: ModuleType, model: Model) -> Any:
    order = np.asarray(module.order_by(model.tasks, model.least_time.astype(float)), np.int32)
    return order, *module.longest_paths(model.tasks, order, model.least_time, model.least_time)


def _case(name: str, work: str, make: Callable[[bool], Any], drive: Callable[..., Any], *modules: ModuleType) -> Case:
    return Case(f"shop.{name}", work, make, *(partial(drive, module) for module in modules))


def _model(full: bool) -> Model:
    return (job_shop(1000, 100) if full else job_shop(12, 8))._model


CASES = [
    _case(
        "dispatch",
        "1,000 jobs × 100 machines",
        lambda full: to_dispatch(job_shop(1000, 100) if full else job_shop(12, 8)),
        dispatched,
        dispatch,
        plain_dispatch,
    ),
    _case(
        "dispatch, flexible",
        "1,000 jobs × 50 steps, 3 of 50 machines each",
        lambda full: to_dispatch(flexible_shop(1000, 50, 50, 3) if full else flexible_shop(12, 6, 8, 3)),
        dispatched,
        dispatch,
        plain_dispatch,
    ),
    _case(
        "dispatch, factory",
        "a year of 100,000 operations on two shifts, with every feature",
        lambda full: to_dispatch(year(10_000) if full else factory(20, 6, 3)),
        dispatched,
        dispatch,
        plain_dispatch,
    ),
    _case(
        "lookahead",
        "a works of 10,000 operations",
        lambda full: to_look_ahead(works(1000, 20, 0.7) if full else factory(20, 6, 3)),
        looked_ahead,
        lookahead,
        plain_lookahead,
    ),
    _case(
        "anneal, whole",
        "3,000 moves for the tardiness of 20 jobs × 10 machines",
        lambda full: to_anneal(with_due_dates(job_shop(20, 10)), 3000 if full else 100, Weights(tardiness=1)),
        annealed,
        anneal,
        plain_anneal,
    ),
    _case(
        "anneal, window",
        "5,000 moves on 600 operations of a works of 10,000",
        lambda full: (
            to_anneal(works(1000, 20, 0.9), 5000, width=600) if full else to_anneal(factory(20, 6, 3), 200, width=60)
        ),
        annealed,
        anneal,
        plain_anneal,
    ),
    _case(
        "margins",
        "a works of 100,000 operations",
        lambda full: to_weigh(works(10_000, 80, 0.9) if full else factory(20, 6, 3)),
        weighed,
        margins,
        plain_margins,
    ),
    _case(
        "prices",
        "the jobs of a works of 10,000 operations, over 256 periods",
        lambda full: to_price(works(1000, 20, 0.9) if full else factory(6, 4, 3)),
        priced,
        prices,
        plain_prices,
    ),
    _case(
        "simulate",
        "1,000 samples of a factory of 400 operations",
        lambda full: to_replay(factory(40, 8, 5), 1000 if full else 5),
        replayed,
        replay,
        plain_replay,
    ),
    _case(
        "tabu",
        "5,000 moves on 30 jobs × 20 machines",
        lambda full: to_search(job_shop(30, 20), 5000 if full else 200),
        searched,
        tabu,
        plain_tabu,
    ),
    _case(
        "tabu, flexible",
        "5,000 moves on 20 jobs × 15 steps, 3 of 15 machines each",
        lambda full: to_search(flexible_shop(20, 15, 15, 3), 5000 if full else 200),
        searched,
        tabu,
        plain_tabu,
    ),
    _case(
        "tabu, calendars",
        "2,000 moves on 30 jobs × 20 machines, on two calendars",
        lambda full: to_search(on_shifts(job_shop(30, 20), earlier=60), 2000 if full else 200),
        searched,
        tabu,
        plain_tabu,
    ),
    _case(
        "projection",
        "20 rounds on 100 jobs × 100 machines",
        lambda full: (job_shop(100, 100) if full else job_shop(8, 8))._model,
        projected,
        projection,
        plain_projection,
    ),
    _case("bound", "1,000 jobs × 100 machines", _model, bounded, bounds, plain_bounds),
    _case("precedence", "1,000 jobs × 100 machines", _model, ordered, precedence, plain_precedence),
]
