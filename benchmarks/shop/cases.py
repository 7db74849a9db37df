"""The shop's kernels. A kernel and its reference have one interface, so one function drives either."""

from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np
from fastplan._kernels.shop.bounds import preemptive as bounds
from fastplan._kernels.shop.bounds import prices
from fastplan._kernels.shop.construct import dispatch, lookahead, projection
from fastplan._kernels.shop.general import anneal, margins
from fastplan._kernels.shop.tabu import search as tabu
from fastplan._kernels.shop.timing import precedence, replay
from fastplan._kernels.shop.timing.timeline import Timeline

from benchmarks.case import Case
from benchmarks.reference.shop.bounds import preemptive as plain_bounds
from benchmarks.reference.shop.bounds import prices as plain_prices
from benchmarks.reference.shop.construct import dispatch as plain_dispatch
from benchmarks.reference.shop.construct import lookahead as plain_lookahead
from benchmarks.reference.shop.construct import projection as plain_projection
from benchmarks.reference.shop.general import anneal as plain_anneal
from benchmarks.reference.shop.general import margins as plain_margins
from benchmarks.reference.shop.tabu import search as plain_tabu
from benchmarks.reference.shop.timing import precedence as plain_precedence
from benchmarks.reference.shop.timing import replay as plain_replay
from benchmarks.reference.shop.timing.timeline import Timeline as PlainTimeline
from benchmarks.shop.made_up import factory, flexible_shop, job_shop, on_shifts, with_due_dates, works, year
from fastplan.shop import Shop
from fastplan.shop._compiled import CompiledProblem
from fastplan.shop._compiled.objective import Objective, Weights
from fastplan.shop._compiled.solution import Solution
from fastplan.shop._search.bounds.relaxation import relax
from fastplan.shop._search.construct.fitting import fitted
from fastplan.shop._search.construct.rules import by_rule, priorities
from fastplan.shop._search.general.round import Round
from fastplan.shop._search.general.rule import Coefficients, Rules
from fastplan.shop._search.general.window import Window
from fastplan.shop._search.simulation import factors
from fastplan.shop._search.tabu.chains import chains_of
from fastplan.shop._search.tabu.construction import quick_solution

_DEFAULT = Weights(makespan=1, tardiness=1)


def _dispatched(shop: Shop, rule: str = "slack") -> tuple[CompiledProblem, Solution]:
    """With calendars laid out far enough."""
    return fitted(shop._compiled, partial(by_rule, rule=rule))


def to_dispatch(shop: Shop, rule: str = "slack") -> tuple[Any, ...]:
    compiled = _dispatched(shop, rule)[0]
    return compiled.tasks, *priorities(compiled, rule)


def dispatched(module: ModuleType, arguments: tuple[Any, ...]) -> Any:
    dispatcher = module.Dispatcher(*arguments)
    dispatcher.run(2**62)
    return dispatcher.result()


def to_look_ahead(shop: Shop, weights: Weights = _DEFAULT) -> tuple[Any, ...]:
    compiled, solution = _dispatched(shop)
    rules = Rules(Objective.of(compiled, weights), Timeline(compiled.tasks))
    return compiled, rules.timeline, rules.rule(Coefficients(), np.arange(rules.pools) % 5.0, solution)


def looked_ahead(module: ModuleType, arguments: tuple[Any, ...]) -> Any:
    compiled, timeline, rule = arguments
    dispatcher = module.LookaheadDispatcher(compiled.tasks, timeline, rule)
    dispatcher.run(2**62)
    *solution, end = dispatcher.result()
    return *solution, module.latest_starts(
        compiled.tasks, timeline, compiled.order, np.asarray(end), compiled.least_time, 0.5
    )


def to_search(shop: Shop, moves: int, seed: int = 1) -> tuple[Any, ...]:
    compiled, first = fitted(shop._compiled, quick_solution, room=1.5)
    timeline = None if compiled.is_plain else PlainTimeline(compiled.tasks)
    return chains_of(compiled), first.order, first.mode, seed, timeline, moves


def searched(module: ModuleType, arguments: tuple[Any, ...]) -> Any:
    """The reference has a timeline of its own."""
    search = module.TabuSearch(*arguments[: 4 if module is tabu else 5])
    search.run(arguments[-1], 0)
    return search.best, search.moves, *search.result()


def to_anneal(
    shop: Shop, moves: int, weights: Weights = _DEFAULT, seed: int = 1, width: int | None = None
) -> tuple[Any, ...]:
    """The whole shop, or else its first window of that many tasks."""
    compiled, solution = _dispatched(shop)
    objective, timeline = Objective.of(compiled, weights), Timeline(compiled.tasks)
    if width is None:
        window = Window.whole(objective, timeline)
        order = np.argsort(window.task).astype(np.int32)[solution.order]
    else:
        window = Round(objective, timeline, solution, np.ones(1), 0).first_window(width)
        order = np.arange(len(window.task), dtype=np.int32)
    encoding = order, solution.mode[window.task], solution.encoding.downtimes_before[window.task]
    return window, *encoding, width is None, seed, 0.5, 0.15 ** (1 / moves), moves


def annealed(module: ModuleType, arguments: tuple[Any, ...]) -> Any:
    search = module.Annealing(*arguments[:-1])
    search.run(arguments[-1], -np.inf)
    nodes, placed = search.result()
    return search.best, placed, *(nodes[name][: arguments[0].movable] for name in ("key", "mode", "downtimes_before"))


def to_weigh(shop: Shop) -> tuple[Any, ...]:
    compiled, solution = _dispatched(shop)
    return compiled, Timeline(compiled.tasks), solution


def weighed(module: ModuleType, arguments: tuple[Any, ...]) -> Any:
    """The margins, if every task may end its own time later and costs 1."""
    compiled, timeline, solution = arguments
    times = module.forward(compiled.tasks, timeline, *solution.encoding)
    limits = solution.end + 3 * compiled.least_time, np.ones(len(solution.end)), 7.0
    return times[0], *module.backward(compiled.tasks, timeline, solution.order, solution.mode, *times, *limits)


def to_price(shop: Shop, weights: Weights = _DEFAULT) -> tuple[Any, ...]:
    """Random prices, in sixteenths so that their sums are exact."""
    compiled, solution = _dispatched(shop)
    relaxation = relax(Objective.of(compiled, weights), max(solution.makespan, 1))
    drawn = np.random.default_rng(0).integers(64, size=relaxation.capacity.shape) / 16
    return relaxation, np.ascontiguousarray(-np.sort(-drawn)) if relaxation.prices_fall else drawn


def priced(module: ModuleType, arguments: tuple[Any, ...]) -> Any:
    total, used = module.PricedJobs(arguments[0]).respond(arguments[1])
    return total, np.round(used, 3) + 0.0


def to_replay(shop: Shop, samples: int) -> tuple[Any, ...]:
    return *_dispatched(shop), samples


def replayed(module: ModuleType, arguments: tuple[Any, ...]) -> Any:
    compiled, solution, samples = arguments
    drawn = factors(np.random.default_rng(0), 0.2, samples, len(compiled.job))
    return np.asarray(module.Replay(compiled.tasks, *solution.encoding).sample(drawn, compiled.job_last))


def projected(module: ModuleType, compiled: CompiledProblem) -> Any:
    target = 1.2 * float((compiled.head + compiled.least_time + compiled.tail).max())
    midpoints = compiled.head + compiled.least_time / 2 + np.random.default_rng(0).random(len(compiled.head))
    projections = module.Projections(chains_of(compiled), compiled.tasks.mode_first[:-1], midpoints, target)
    projections.run(20)
    return projections.midpoints()


def bounded(module: ModuleType, compiled: CompiledProblem) -> Any:
    tasks = compiled.tasks
    machine = tasks.mode_machine[tasks.mode_first[:-1]]
    return module.preemptive_bound(len(tasks.available), machine, compiled.head, compiled.least_time, compiled.tail)


def ordered(module: ModuleType, compiled: CompiledProblem) -> Any:
    order = np.asarray(module.order_by(compiled.tasks, compiled.least_time.astype(float)), np.int32)
    return order, *module.longest_paths(compiled.tasks, order, compiled.least_time, compiled.least_time)


def _case(name: str, work: str, make: Callable[[bool], Any], drive: Callable[..., Any], *modules: ModuleType) -> Case:
    return Case(f"shop.{name}", work, make, *(partial(drive, module) for module in modules))


def _compiled(full: bool) -> CompiledProblem:
    return (job_shop(1000, 100) if full else job_shop(12, 8))._compiled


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
        lambda full: (job_shop(100, 100) if full else job_shop(8, 8))._compiled,
        projected,
        projection,
        plain_projection,
    ),
    _case("bound", "1,000 jobs × 100 machines", _compiled, bounded, bounds, plain_bounds),
    _case("precedence", "1,000 jobs × 100 machines", _compiled, ordered, precedence, plain_precedence),
]
