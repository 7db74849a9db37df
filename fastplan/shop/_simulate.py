"""How a schedule fares when durations vary."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastplan._core import limits
from fastplan._core.errors import InputError
from fastplan._core.frozen import Floats, Frozen, Ticks
from fastplan._core.options import amount, instance_of, whole_number
from fastplan._core.seeds import Rng, seed_of, stream
from fastplan._core.workers import Pool, worker_count
from fastplan._kernels.shop.replay import Replay
from fastplan.shop._closing import Misfit, is_past, last_dates
from fastplan.shop._fitting import fitted
from fastplan.shop._model import Model, compile_model
from fastplan.shop._objective import GRACE
from fastplan.shop._past import from_now
from fastplan.shop._plan import Decisions, Plan
from fastplan.shop._schedule import Schedule
from fastplan.shop._shop import Shop
from fastplan.shop._warm_start import Entries, warm_start

_BLOCK = 2_000_000  # durations in one piece of work
_DRAW = 100_000  # durations drawn at once, so that they stay in the cache
_MOST_SPREAD = 10
_MOST_DEVIATIONS = 6  # no normal variate from uniform ones of 24 bits lies beyond this


@dataclass(frozen=True, eq=False, repr=False)
class Outlook(Frozen):
    makespans: Floats
    """One for each sample. Infinite where the work ran past the last date of a calendar."""
    on_time: Floats
    """By job: the share of samples in which it met its due date. 1 for a job without one."""
    mean_end: Floats
    job_names: tuple[str, ...]
    seed: int

    def table(self) -> dict[str, NDArray[Any]]:
        return {"job": np.array(self.job_names, dtype=object), "on_time": self.on_time, "mean_end": self.mean_end}

    def __repr__(self) -> str:
        median, high = np.quantile(self.makespans, [0.5, 0.95], method="inverted_cdf")
        return f"Outlook({len(self.makespans):,} samples, makespan P50={median:.6g}, P95={high:.6g})"


def simulate(
    shop: Shop, schedule: Schedule, *, spread: float, samples: int, rng: Rng = None, workers: int | None = None
) -> Outlook:
    """Replay the schedule's machines and sequences under random durations, each operation as early as it can start.

    Each duration takes its own lognormal factor with mean 1, and `spread` as its coefficient of variation. A joint
    takes one. Changeovers, downtimes and the past of a replanned schedule do not vary. Takes O(samples × operations),
    and the same `rng` gives the same result for any `workers`.
    """
    instance_of("shop", shop, Shop)
    if amount("spread", spread) > _MOST_SPREAD:
        raise InputError(f"spread: expected at most {_MOST_SPREAD}, got {spread}; 0.2 stands for 20%")
    samples, seed, threads = whole_number("samples", samples, least=1), seed_of(rng), worker_count(workers)
    limits.SAMPLES.check(samples, "samples")
    sigma = math.sqrt(math.log1p(spread**2))
    model, decisions = prepared(shop, schedule, sigma)

    makespans, on_time, ends = np.empty(samples), *np.zeros((2, len(model.due)))
    at_once = max(_BLOCK // len(model.job), 1)
    blocks = range(0, samples, at_once)
    with Pool(threads) as pool:
        pieces = (partial(_block, model, decisions, sigma, min(at_once, samples - low), seed, low) for low in blocks)
        for low, (block_makespans, block_on_time, block_ends) in zip(
            blocks, pool.in_order(pieces, 2 * threads), strict=True
        ):
            makespans[low : low + at_once] = block_makespans
            on_time += block_on_time
            ends += block_ends
    return Outlook(makespans, on_time / samples, ends / samples, shop.job_names, seed)


def prepared(shop: Shop, schedule: Schedule, sigma: float) -> tuple[Model, Decisions]:
    entries, stretch = Entries.of("schedule", shop, schedule), math.exp(_MOST_DEVIATIONS * sigma)
    if schedule.now is None:
        model = compile_model(shop._plant, entries.moved_downtimes(shop._plant), stretch)
    else:
        model = from_now(shop._plant, entries, schedule.now, stretch)
    model, decisions = warm_start(model, entries)
    try:
        return fitted(model, lambda model: Plan.of(model.tasks, decisions), room=1.5 + 2 * sigma)[0], decisions
    except Misfit as misfit:
        raise misfit.error("its sequences give no schedule that fits") from None


def factors(random: "np.random.Generator", sigma: float, samples: int, tasks: int) -> NDArray[np.float32]:
    """Box and Muller's normal variates, which NumPy makes in vectors and so in half the time of its own."""
    pairs = random.random((2, (samples * tasks + 1) // 2), np.float32)
    radius, angle = np.sqrt(-2 * sigma**2 * np.log(1 - pairs[0])), 2 * math.pi * pairs[1]
    pairs[0], pairs[1] = radius * np.cos(angle), radius * np.sin(angle)
    pairs -= sigma**2 / 2
    return np.exp(pairs, out=pairs).ravel()[: samples * tasks].reshape(samples, tasks)


def _block(
    model: Model, decisions: Decisions, sigma: float, samples: int, seed: int, number: int
) -> tuple[Floats, ...]:
    """The makespans, and by job the count of samples on time and the sum of its ends."""
    ends, closes = _ends(model, decisions, sigma, samples, stream(seed, number)), last_dates(model)
    # Past the last date of a calendar no horizon is far enough, so there one more widening must do.
    widenings = 0
    while ends.max() > model.tasks.hours.horizon and not (
        closes and widenings and is_past(model, max(closes.values()))
    ):
        model, widenings = model.until(2 * int(ends.max())), widenings + 1
        ends = _ends(model, decisions, sigma, samples, stream(seed, number))
    unit, missed = 1 / model.tick.per_unit, ends > model.tasks.hours.horizon
    on_time = (ends - model.due <= GRACE / unit) & ~missed
    makespans = np.where(missed.any(axis=1), np.inf, model.tick.units(ends.max(axis=1)))
    return makespans, on_time.sum(axis=0), np.where(missed.any(axis=0), np.inf, ends.sum(axis=0, dtype=float) * unit)


def _ends(model: Model, decisions: Decisions, sigma: float, samples: int, random: "np.random.Generator") -> Ticks:
    replay, tasks = Replay(model.tasks, *decisions), len(model.job)
    at_once = max(_DRAW // (tasks + len(model.tasks.available)), 1)
    counts = [min(at_once, samples - low) for low in range(0, samples, at_once)]
    return np.concatenate([replay.sample(factors(random, sigma, count, tasks), model.job_last) for count in counts])
