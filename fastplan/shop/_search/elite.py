"""The pool of good plans that the search restarts from, kept varied so that blends of two reach new ground."""

from dataclasses import dataclass

import numpy as np

from fastplan._core.frozen import Indexes
from fastplan.shop._model import Model
from fastplan.shop._plan import Decisions, Plan, sorted_by

_OTHER_MACHINE = 3  # places in a machine's sequence that a change of machine counts as
_SPACING = 0.3  # at first, of the distance between unrelated plans


@dataclass(frozen=True, eq=False)
class Member:
    plan: Plan
    cost: float
    machine: Indexes
    rank: Indexes  # by task: its place in its machine's sequence

    @classmethod
    def of(cls, model: Model, plan: Plan, cost: float) -> "Member":
        machine = model.tasks.choice_machine[plan.choice]
        by_machine = sorted_by(machine, plan.order)
        rank = np.empty_like(machine)
        rank[by_machine] = np.arange(len(rank)) - np.searchsorted(machine[by_machine], machine[by_machine])
        return cls(plan, cost, machine, np.where(machine < 0, 0, rank))

    def distance(self, other: "Member", most: int | None) -> int:
        shift = np.clip(np.abs(self.rank - other.rank), None, most or len(self.rank))
        return int(np.where(self.machine == other.machine, shift, _OTHER_MACHINE).sum())


class Elite:
    def __init__(self, model: Model, capacity: int) -> None:
        self.capacity = capacity
        self._model = model
        self._members: list[Member] = []
        self._unrelated: float | None = None
        # Where machines change, one change shifts many ranks, so only whether a rank differs counts.
        self._most_shift = 1 if model.tasks.flexible else None

    def __len__(self) -> int:
        return len(self._members)

    def offer(self, plan: Plan, cost: float, narrowing: float) -> None:
        """Admits a plan that beats all near it, or the worst if none is near. `narrowing` shrinks what is near."""
        new = Member.of(self._model, plan, cost)
        distances = [new.distance(member, self._most_shift) for member in self._members]
        if self._unrelated is None:
            self._members.append(new)
            if len(self) == self.capacity:
                self._unrelated = float(np.mean(distances))
            return
        near = max(_SPACING * self._unrelated / narrowing, 1)
        rivals = [member for member, distance in zip(self._members, distances, strict=True) if distance < near]
        if not rivals and len(self) >= self.capacity:
            rivals = [max(self._members, key=lambda member: member.cost)]
        if all(cost <= rival.cost for rival in rivals):
            self._members = [member for member in self._members if member not in rivals] + [new]

    def two(self, random: "np.random.Generator") -> tuple[Plan, Plan]:
        one, other = random.choice(len(self), 2, replace=False)
        return self._members[one].plan, self._members[other].plan


def relink(model: Model, one: Plan, other: Plan, random: "np.random.Generator") -> Decisions:
    """A plan on the way from one to the other.

    Either every task goes part of the way, or half of the jobs go all of it. Both keep each job's tasks in order.
    """
    if random.random() < 0.5:
        share = np.full(len(one.order), random.uniform(0.3, 0.7))
    else:
        share = random.integers(2, size=len(model.due)).astype(float)[model.job]
    midpoint = (1 - share) * (one.start + one.end) + share * (other.start + other.end)
    order = sorted_by(midpoint, one.order)
    takes_other = random.random(len(share)) < share
    return Decisions(order, *np.where(takes_other, other.decisions[1:], one.decisions[1:]))
