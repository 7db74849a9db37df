"""From a user's schedule back to an order and choices."""

import numpy as np

from fastplan._core.errors import InputError
from fastplan._core.frozen import Indexes
from fastplan._core.options import instance_of
from fastplan._kernels.shop.precedence import order_by
from fastplan.shop._checker import check
from fastplan.shop._schedule import Schedule
from fastplan.shop._shop import Shop

_NOT_OF_THIS_SHOP = ("malformed", "unknown", "duplicate", "missing", "not_finite", "machine")


def warm_start(shop: Shop, schedule: Schedule) -> tuple[Indexes, Indexes]:
    """Keeps the schedule's machines, and its sequence as far as the jobs allow. Its times are worked out anew."""
    instance_of("initial", schedule, Schedule)
    for violation in check(shop, schedule):
        if violation.kind in _NOT_OF_THIS_SHOP:
            raise InputError(f"initial: not a schedule of this shop: {violation.message}")
    if schedule.unfinished:
        raise InputError(f"initial: job {schedule.unfinished[0]!r} is unfinished; dispatch without a horizon")

    job = _renumbered(schedule.job, schedule.job_names, shop.job_names)
    entries = np.lexsort((schedule.step, job))
    machine = _renumbered(schedule.machine, schedule.machine_names, shop.machine_names)[entries]
    model = shop._model
    owner = np.repeat(np.arange(len(entries)), np.diff(model.tasks.choice_first))
    same = np.flatnonzero(model.named_machine == machine[owner])
    choice = model.tasks.choice_first[:-1].copy()
    choice[owner[same]] = same
    return order_by(model.tasks, np.asarray(schedule.start, float)[entries]), choice


def _renumbered(indexes: Indexes, names: tuple[str, ...], known: tuple[str, ...]) -> Indexes:
    """Indexes into `names` as indexes into `known`; -1 for none, and for a name that is not known."""
    index = {name: number for number, name in enumerate(known)}
    return np.array([*(index.get(name, -1) for name in names), -1], np.int32)[indexes]
