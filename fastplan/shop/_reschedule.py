"""Replanning after a disturbance."""

import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date

import numpy as np

from fastplan._core.errors import InputError
from fastplan._core.options import instance_of
from fastplan._core.seeds import Rng
from fastplan.shop._checker import check
from fastplan.shop._fitting import fitted
from fastplan.shop._model import Model
from fastplan.shop._objective import Goals, Weights
from fastplan.shop._past import from_now
from fastplan.shop._plan import Decisions
from fastplan.shop._rules import by_rule
from fastplan.shop._schedule import Schedule
from fastplan.shop._search.run import Options, search
from fastplan.shop._shop import Shop
from fastplan.shop._tables import moment
from fastplan.shop._to_schedule import to_schedule
from fastplan.shop._warm_start import Entries, decisions_of, refuse_unless_whole


def reschedule(
    shop: Shop,
    schedule: Schedule,
    now: float | str | date,
    *,
    objective: str | Mapping[str, float] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    rng: Rng = None,
    workers: int | None = None,
    progress: Callable[[Schedule], object] | None = None,
) -> Schedule:
    """Keep what started before `now`, and plan the rest again, starting from the old sequences.

    The shop may have changed since: entries are matched by job name and step, cancelled jobs are dropped and new ones
    added. An operation that a new downtime cuts is planned again in full, with all that follows it. `now` is a number
    of units or a date and time. The options are those of `solve`, and the bound holds for the past as it stands.

    Raises `InputError` if the past cannot have happened in this shop.
    """
    began = time.monotonic()
    instance_of("shop", shop, Shop)
    options = Options.checked(began, objective, time_limit, iterations, rng, workers, progress)
    refuse_unless_whole("schedule", shop, schedule, ("malformed", "duplicate", "not_finite"))
    old, downtime_start = Entries.of(shop, schedule), np.asarray(schedule.downtime_start, float)
    model = from_now(shop._plant, old, downtime_start, moment(now, shop._plant.clock, "now"))
    return search(model, options, _old_and_new(shop, model, old, downtime_start))


def _old_and_new(shop: Shop, model: Model, old: Entries, downtime_start: np.typing.NDArray[np.float64]) -> Decisions:
    """The old decisions, with new operations where dispatching would put them."""
    model, plan = fitted(model, lambda model: by_rule(model, "slack"))
    fresh = to_schedule(Goals.of(model, Weights(makespan=1)), plan, 0)
    for violation in check(shop, fresh)[:1]:
        raise InputError(f"schedule: what has started does not fit this shop: {violation.message}")
    is_new = np.isnan(old.start)
    both = replace(
        old, machine=np.where(is_new, fresh.machine, old.machine), start=np.where(is_new, fresh.start, old.start)
    )
    return decisions_of(model, both, downtime_start)
