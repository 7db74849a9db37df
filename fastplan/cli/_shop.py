"""`fastplan shop`."""

import os
import time
from dataclasses import dataclass

import click

from fastplan import InputError, shop
from fastplan._core import limits
from fastplan._core.options import amount, one_of
from fastplan._core.wording import counted, plain
from fastplan.cli._check import list_violations
from fastplan.cli._output import Status, complain, figure, say_facts, say_json
from fastplan.cli._watch import Interruption, deferred_interrupt, live_line
from fastplan.shop._write_schedule import check_schedule_path


@dataclass(frozen=True)
class _Request:
    rule: str | None
    objective: dict[str, float] | None
    time_limit: float | None
    iterations: int | None
    seed: int | None
    workers: int | None

    @property
    def searches(self) -> bool:
        return self.rule is None or self.time_limit is not None or self.iterations is not None


@click.command("shop")
@click.argument("shop_file", metavar="SHOP")
@click.option("--time-limit", type=float, metavar="S", help="Search for at most S seconds. With no limit given: 10.")
@click.option("--iterations", type=click.IntRange(min=0), metavar="N", help="Search for at most N moves.")
@click.option(
    "--rule",
    metavar="R",
    help=f"One of {', '.join(shop.RULES)}. Alone, it only dispatches. With a limit, the search starts from it.",
)
@click.option(
    "--objective",
    metavar="O",
    help=f"One of {', '.join(shop.OBJECTIVES)}, or weights such as makespan=1,tardiness=2.",
)
@click.option("--seed", type=click.IntRange(min=0), metavar="N", help="With --iterations, repeats a search exactly.")
@click.option(
    "--workers",
    type=click.IntRange(1, limits.WORKERS.most),
    metavar="N",
    help="The number of threads. By default, one for each core.",
)
@click.option("-o", "--output", metavar="FILE", help="Write the schedule to a .csv or .json file.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object in place of the summary.")
def command(
    shop_file: str,
    time_limit: float | None,
    iterations: int | None,
    rule: str | None,
    objective: str | None,
    seed: int | None,
    workers: int | None,
    output: str | None,
    as_json: bool,
) -> None:
    """Schedule a shop, and check the result.

    SHOP is a job shop or a flexible job shop in benchmark text, plain or zipped.
    Ctrl-C stops the search and keeps the best schedule so far.
    """
    request = _Request(
        rule=None if rule is None else one_of("--rule", rule.strip().lower(), shop.RULES),
        objective=None if objective is None else _weights(objective),
        time_limit=None if time_limit is None else amount("--time-limit", time_limit),
        iterations=iterations,
        seed=seed,
        workers=workers,
    )
    if output is not None:
        _check_output(output, shop_file)
    if request.objective is not None and not request.searches:
        complain("Note: --rule alone only dispatches, so --objective is not used. Add --time-limit to search.")
    problem = shop.read(shop_file)

    # Checking and writing are inside too: a Ctrl-C that comes just as the search ends must not lose its result.
    with deferred_interrupt() as interruption:
        started = time.perf_counter()
        schedule = _schedule(problem, request, interruption)
        seconds, interrupted = time.perf_counter() - started, interruption.requested and request.searches
        if violations := shop.check(problem, schedule):
            list_violations(violations, complain)
            complain("Error: the schedule failed its check and was not written. This is a bug in fastplan.")
            raise click.exceptions.Exit(Status.FAILED)
        if output is not None:
            schedule.write(output)

    if as_json:
        say_json(_result(problem, schedule) | {"seconds": round(seconds, 3), "interrupted": interrupted})
    else:
        facts = _summary(shop_file, problem, schedule) | {"Method": _method(request, schedule, seconds, interrupted)}
        say_facts(facts | {"Checked": "no violations"} | ({} if output is None else {"Written to": output}))


def _weights(objective: str) -> dict[str, float]:
    """Reads `makespan`, or `makespan=1,tardiness=2`."""
    weights: dict[str, float] = {}
    for term in objective.split(","):
        name, has_weight, weight = term.partition("=")
        name = one_of("--objective", name.strip().lower(), shop.OBJECTIVES)
        if name in weights:
            raise InputError(f"--objective: {name} is given twice")
        try:
            value = float(weight) if has_weight else 1.0
        except ValueError:
            raise InputError(f"--objective: expected a number for the weight of {name}, got {weight!r}") from None
        weights[name] = amount(f"--objective, weight of {name}", value)
    return weights


def _check_output(output: str, shop_file: str) -> None:
    if os.path.exists(output) and os.path.exists(shop_file) and os.path.samefile(output, shop_file):
        raise InputError(f"{output}: this is the shop's own file; write the schedule to another")
    check_schedule_path(output)


def _schedule(problem: shop.Shop, request: _Request, interruption: Interruption) -> shop.Schedule:
    started = time.perf_counter()
    initial = None if request.rule is None else shop.dispatch(problem, request.rule)
    if initial is not None and not request.searches:
        return initial

    with live_line() as show:

        def progress(best: shop.Schedule) -> bool:
            line = _progress_line(best, time.perf_counter() - started)
            show("Stopping. Ctrl-C again aborts." if interruption.requested else line)
            return interruption.requested

        spent = time.perf_counter() - started
        return shop.solve(
            problem,
            objective=request.objective,
            time_limit=None if request.time_limit is None else max(request.time_limit - spent, 0),
            iterations=request.iterations,
            initial=initial,
            rng=request.seed,
            workers=request.workers,
            progress=progress,
        )


def _progress_line(best: shop.Schedule, seconds: float) -> str:
    return (
        f"{seconds:5.1f} s  best {figure(best.objective)}  bound {figure(best.lower_bound)}  "
        f"{counted(best.iterations, 'move')}  (Ctrl-C stops)"
    )


def _result(problem: shop.Shop, schedule: shop.Schedule) -> dict[str, object]:
    return {
        "makespan": plain(schedule.makespan),
        "objective": plain(schedule.objective),
        "lower_bound": plain(schedule.lower_bound),
        "status": schedule.status,
        "seed": schedule.seed,
        "iterations": schedule.iterations,
        "jobs": len(problem.job_names),
        "machines": len(problem.machine_names),
        "operations": len(schedule.job),
    }


def _summary(shop_file: str, problem: shop.Shop, schedule: shop.Schedule) -> dict[str, str]:
    sizes = {"job": len(problem.job_names), "machine": len(problem.machine_names), "operation": len(schedule.job)}
    status: str = schedule.status
    if status != "optimal" and schedule.lower_bound > 0:
        status += f", at most {schedule.objective / schedule.lower_bound - 1:.2%} above the optimum"
    return {
        "Shop": f"{shop_file}: {', '.join(counted(count, noun) for noun, count in sizes.items())}",
        "Makespan": figure(schedule.makespan),
        **({} if schedule.objective == schedule.makespan else {"Objective": figure(schedule.objective)}),
        "Lower bound": figure(schedule.lower_bound),
        "Status": status,
    }


def _method(request: _Request, schedule: shop.Schedule, seconds: float, interrupted: bool) -> str:
    if not request.searches:
        return f"rule {request.rule}, in {seconds:.2f} s"
    origin = "" if request.rule is None else f" from rule {request.rule}"
    ending = ", stopped by Ctrl-C" if interrupted else ""
    return f"search{origin}, {counted(schedule.iterations, 'move')} in {seconds:.2f} s, seed {schedule.seed}{ending}"
