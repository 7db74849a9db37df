"""Process mixes and regional systems, all made up: the time around HiGHS, and decomposition against the whole."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.tables import Row, duration
from fastplan._core.linear import Solver
from fastplan.allocation import Region, process_mix, production_transport


def made_up_region(rng: np.random.Generator, processes: int, goods: int, resources: int) -> Region:
    """Each process makes a good and a by-product from another good and a resource. Dear imports keep it feasible."""
    names = [f"good {at}" for at in range(goods)]
    costs, yields, capacity = {}, {}, {}
    for at, (cost, joint, used, effort, most) in enumerate(rng.random((processes - goods, 5)).tolist()):
        name, (second, third) = f"process {at}", rng.integers(goods, size=2)
        costs[name] = 2 + 8 * cost
        yields[name] = {names[second]: 0.1 + 0.3 * joint, names[third]: -0.1 - 0.4 * used, names[at % goods]: 1.0}
        yields[name][f"resource {at % resources if at < resources else rng.integers(resources)}"] = -0.5 - effort
        if at % 4 == 0:
            capacity[name] = (0, 5 + 20 * most)
    for good in names:
        costs[f"import {good}"], yields[f"import {good}"] = 40.0, {good: 1.0}
    demand = dict(zip(names, rng.uniform(5, 30, goods).tolist(), strict=True))
    demand |= {f"resource {at}": -rng.uniform(10, 40) * goods / resources for at in range(resources)}
    return Region(costs, yields, demand, capacity)


def made_up_system(count: int, seed: int = 0, processes: int = 30, goods: int = 3) -> dict[str, Any]:
    """Regions in a ring, each with a route to both neighbours and a far region, and limits on capital and wagons."""
    rng = np.random.default_rng(seed)
    regions = {f"region {at}": made_up_region(rng, processes, goods, 3) for at in range(count)}
    routes = [
        {"product": f"good {good}", "from": f"region {at}", "to": f"region {(at + step) % count}"}
        | {"cost": rng.uniform(0.2, 2), "capacity": rng.uniform(2, 15) if rng.random() < 0.5 else None}
        for at in range(count)
        for step in (1, -1, int(rng.integers(1, count)))
        for good in range(goods)
    ]
    capital = {name: {f"process {at}": 1.0 for at in range(0, processes - goods, 2)} for name in regions}
    shared = {
        "capital": {"max": 5.0 * goods * count, "processes": capital},
        "wagons": {"max": 2.0 * goods * count, "shipments": [{"amount": 1}]},
    }
    return {"regions": regions, "routes": routes, "shared": shared}


def with_pulp(
    regions: dict[str, Region], routes: Any = (), shared: Any = None, solver: str = "simplex"
) -> tuple[float, dict, dict]:
    """The cost, levels and prices of a made-up system, through PuLP and the same HiGHS."""
    import pulp

    model, terms, cost, levels = pulp.LpProblem(), defaultdict(list), [], {}
    for place, region in regions.items():
        for name, price in region.costs.items():
            level = levels[place, name] = model.add_variable(f"x{len(cost)}", *region.capacity.get(name, (0, None)))
            cost.append((level, price))
            for product, amount in region.yields[name].items():
                terms[place, product].append((level, amount))
    for at, route in enumerate(routes):
        shipment = levels[at] = model.add_variable(f"x{len(cost)}", 0, route["capacity"])
        cost.append((shipment, route["cost"]))
        terms[route["from"], route["product"]].append((shipment, -1))
        terms[route["to"], route["product"]].append((shipment, 1))
    model += pulp.LpAffineExpression(cost)
    rows = {key: pulp.LpAffineExpression(row) >= regions[key[0]].demand.get(key[1], 0) for key, row in terms.items()}
    for row in rows.values():
        model += row
    if shared:
        counted = shared["capital"]["processes"]
        capital = [(levels[place, name], amount) for place in counted for name, amount in counted[place].items()]
        model += pulp.LpAffineExpression(capital) <= shared["capital"]["max"]
        model += pulp.lpSum(levels[at] for at in range(len(routes))) <= shared["wagons"]["max"]
    model.solve(pulp.HiGHS(msg=False, threads=1, solver=solver))
    prices = {key: row.pi for key, row in rows.items()}
    return model.objective.value(), {key: level.value() for key, level in levels.items()}, prices


def overhead() -> Iterator[Row]:
    """Models of 100,000 variables, from the user's dicts to a named answer."""
    import pulp

    production_transport(**made_up_system(2))  # loads the modules
    one = made_up_region(np.random.default_rng(0), 100_000, 1_000, 100)
    system, easy = made_up_system(400, processes=235, goods=5), made_up_system(100, processes=985, goods=5)
    for name, ours, theirs in (
        ("process_mix, 1,100 products", partial(process_mix, **vars(one)), partial(with_pulp, {"": one}, solver="ipm")),
        ("production_transport, 400 regions", partial(production_transport, **system), partial(with_pulp, **system)),
        ("production_transport, 100 regions", partial(production_transport, **easy), partial(with_pulp, **easy)),
    ):
        found, inside, around = _split_time(ours, Solver, "solve")
        (cost, *_), pulp_inside, pulp_around = _split_time(theirs, pulp.HiGHS, "callSolver")
        assert abs(cost - found.cost) <= 1e-6 * cost
        yield {
            "Model": name,
            "HiGHS": duration(inside),
            "Building and naming": duration(around),
            "Added": f"{around / inside:.0%}",
            "HiGHS under PuLP": duration(pulp_inside),
            "PuLP's building and naming": duration(pulp_around),
            "Added by PuLP": f"{pulp_around / pulp_inside:.0%}",
        }


def methods() -> Iterator[Row]:
    production_transport(**made_up_system(2), method="decompose")  # loads the modules
    for count in 10, 100, 1_000:
        solve = partial(production_transport, **made_up_system(count, goods=2))
        whole, whole_time = _timed(partial(solve, method="whole"))
        split, split_time = _timed(partial(solve, method="decompose"))
        yield {
            "Regions": f"{count:,}",
            "Variables": f"{len(whole.table()['level']) + len(whole.shipments):,}",
            "Whole": duration(whole_time),
            "Decomposed": duration(split_time),
            "Rounds": str(len(split.rounds)),
            "Relative difference in cost": f"{abs(split.cost / whole.cost - 1):.0e}",
        }


def _timed(work: Callable[[], Any]) -> tuple[Any, float]:
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def _split_time(work: Callable[[], Any], owner: type, method: str) -> tuple[Any, float, float]:
    """The answer, the seconds inside the method that runs HiGHS, and all the other seconds."""
    run, inside = getattr(owner, method), []

    def timed_run(*arguments: Any) -> Any:
        outcome, seconds = _timed(partial(run, *arguments))
        inside.append(seconds)
        return outcome

    with patch.object(owner, method, timed_run):
        answer, seconds = _timed(work)
    return answer, sum(inside), seconds - sum(inside)
