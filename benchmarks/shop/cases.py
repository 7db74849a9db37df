"""The shop's kernels. A kernel and its reference have one interface, so one function drives either."""

from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np
from fastplan._kernels.shop import anneal, bounds, dispatch, precedence, projection, replay, tabu

from benchmarks.case import Case
from benchmarks.reference.shop import anneal as plain_anneal
from benchmarks.reference.shop import bounds as plain_bounds
from benchmarks.reference.shop import dispatch as plain_dispatch
from benchmarks.reference.shop import precedence as plain_precedence
from benchmarks.reference.shop import projection as plain_projection
from benchmarks.reference.shop import replay as plain_replay
from benchmarks.reference.shop import tabu as plain_tabu
from benchmarks.shop.made_up import factory, flexible_shop, job_shop, year
from fastplan.shop import Shop
from fastplan.shop._fitting import fitted
from fastplan.shop._model import Model
from fastplan.shop._objective import Goals, Weights
from fastplan.shop._plan import Plan
from fastplan.shop._rules import by_rule, priorities
from fastplan.shop._search.chains import chains_of
from fastplan.shop._search.first_plans import quick_plan
from fastplan.shop._simulate import factors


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


def to_search(shop: Shop, moves: int, seed: int = 1) -> tuple[Any, ...]:
    first = quick_plan(shop._model)
    return chains_of(shop._model), first.order, first.choice, seed, moves


def searched(module: ModuleType, arguments: tuple[Any, ...]) -> Any:
    search = module.TabuSearch(*arguments[:-1])
    search.run(arguments[-1], 0)
    return search.best, search.moves, *search.result()


def to_anneal(shop: Shop, moves: int, weights: Weights, seed: int = 1) -> tuple[Any, ...]:
    model, plan = _dispatched(shop)
    return model.tasks, Goals.of(model, weights), *plan.decisions, seed, 0.3, 0.1 ** (1 / moves), moves


def annealed(module: ModuleType, arguments: tuple[Any, ...]) -> Any:
    search = module.Annealing(*arguments[:-1])
    search.run(arguments[-1], -np.inf)
    return search.best, search.moves, *search.result()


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
        "anneal",
        "3,000 moves on a factory of 400 operations",
        lambda full: to_anneal(factory(40, 8, 5), 3000 if full else 200, Weights(makespan=1, tardiness=1)),
        annealed,
        anneal,
        plain_anneal,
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
