"""Whole calls of `schedule_taps`: threads, methods, and CP-SAT on the least gap."""

import time
from collections.abc import Iterator

import numpy as np

from benchmarks.furnace.made_up import melting_shop
from fastplan.furnace import schedule_taps

_SECONDS = 1.0


def threads() -> Iterator[dict[str, str]]:
    samples, rates = 2_000_000, []
    for workers in (1, 2):
        began = time.perf_counter()
        schedule_taps(*melting_shop(12), layers=6, method="sample", samples=samples, rng=0, workers=workers)
        rates.append(samples / (time.perf_counter() - began))
        yield {
            "workers": str(workers),
            "schedules a second, 12 furnaces × 6 heats": f"{rates[-1]:,.0f}",
            "against one worker": f"{rates[-1] / rates[0]:.2f}",
        }


def against_sampling() -> Iterator[dict[str, str]]:
    for seed in range(3):
        for criterion in ("squared_deviation", "min_gap"):
            row = {"shop of 12 furnaces × 6 heats": str(seed + 1), "criterion": criterion}
            for method in ("placement", "least_squares", "smoothing", "sample", "search"):
                found = schedule_taps(
                    *melting_shop(12, seed), layers=6, criterion=criterion, method=method, time_limit=0.5, rng=0
                )
                row[f"{method}, 0.5 s" if method in ("sample", "search") else method] = f"{found.score:,.0f}"
            yield row


def against_cp_sat() -> Iterator[dict[str, str]]:
    for furnaces, layers in (8, 1), (11, 1), (12, 2), (12, 6):
        free_at, durations = melting_shop(furnaces)
        began = time.perf_counter()
        ours = schedule_taps(
            free_at, durations, layers=layers, criterion="min_gap", time_limit=_SECONDS, rng=0, workers=2
        )
        seconds = time.perf_counter() - began
        gap, is_proven, peer_seconds = cp_sat(free_at, durations, layers, 5 * _SECONDS)
        yield {
            "furnaces × heats": f"{furnaces} × {layers}",
            "least gap, search": f"{ours.score:.0f}{' (proven)' * (ours.status == 'optimal')}",
            "search, s": f"{seconds:.2f}",
            "least gap, CP-SAT": "none" if gap is None else f"{gap}{' (proven)' * is_proven}",
            "CP-SAT, s": f"{peer_seconds:.2f}",
        }


def cp_sat(free_at: np.ndarray, durations: np.ndarray, layers: int, seconds: float) -> tuple[int | None, bool, float]:
    """The best least gap, whether it is proven, and the time. Each tap opens an interval; none may overlap."""
    from ortools.sat.python import cp_model

    model, latest = cp_model.CpModel(), int(free_at.max() + layers * durations.max())
    gap, intervals = model.new_int_var(0, latest, "gap"), []
    for clock, takes in zip(free_at.tolist(), durations.tolist(), strict=True):
        for _ in range(layers):
            tap, end = model.new_int_var(0, latest, ""), model.new_int_var(0, 2 * latest, "")
            model.add(tap == clock + model.new_int_var_from_domain(cp_model.Domain.from_values(takes), ""))
            intervals.append(model.new_interval_var(tap, gap, end, ""))
            clock = tap
    model.add_no_overlap(intervals)
    model.maximize(gap)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    status = solver.solve(model)
    is_found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return solver.value(gap) if is_found else None, status == cp_model.OPTIMAL, solver.wall_time
