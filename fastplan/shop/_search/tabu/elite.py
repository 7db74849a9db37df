"""The pool of good solutions that the search restarts from, kept varied so that blends of two reach new ground."""

from dataclasses import dataclass

import numpy as np

from fastplan._core.frozen import Indexes
from fastplan.shop._compiled import CompiledProblem
from fastplan.shop._compiled.solution import Encoding, Solution, sorted_by

_OTHER_MACHINE = 3  # places in a machine's sequence that a change of machine counts as
_SPACING = 0.3  # at first, of the distance between unrelated solutions


@dataclass(frozen=True, eq=False)
class Member:
    solution: Solution
    cost: float
    machine: Indexes
    rank: Indexes  # by task: its place in its machine's sequence

    @classmethod
    def of(cls, compiled: CompiledProblem, solution: Solution, cost: float) -> "Member":
        machine = compiled.tasks.mode_machine[solution.mode]
        by_machine = sorted_by(machine, solution.order)
        rank = np.empty_like(machine)
        rank[by_machine] = np.arange(len(rank)) - np.searchsorted(machine[by_machine], machine[by_machine])
        return cls(solution, cost, machine, np.where(machine < 0, 0, rank))

    def distance(self, other: "Member", most: int | None) -> int:
        shift = np.clip(np.abs(self.rank - other.rank), None, most or len(self.rank))
        return int(np.where(self.machine == other.machine, shift, _OTHER_MACHINE).sum())


class Elite:
    def __init__(self, compiled: CompiledProblem, capacity: int) -> None:
        self.capacity = capacity
        self._compiled = compiled
        self._members: list[Member] = []
        self._unrelated: float | None = None
        # Where machines change, one change shifts many ranks, so only whether a rank differs counts.
        self._most_shift = 1 if compiled.tasks.flexible else None

    def __len__(self) -> int:
        return len(self._members)

    def offer(self, solution: Solution, cost: float, narrowing: float) -> None:
        """Admits a solution that beats all near it, or the worst if none is near. `narrowing` shrinks what is near."""
        new = Member.of(self._compiled, solution, cost)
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

    def two(self, random: "np.random.Generator") -> tuple[Solution, Solution]:
        one, other = random.choice(len(self), 2, replace=False)
        return self._members[one].solution, self._members[other].solution


def relink(compiled: CompiledProblem, one: Solution, other: Solution, random: "np.random.Generator") -> Encoding:
    """A solution on the way from one to the other.

    Either every task goes part of the way, or half of the jobs go all of it. Both keep each job's tasks in order.
    """
    if random.random() < 0.5:
        share = np.full(len(one.order), random.uniform(0.3, 0.7))
    else:
        share = random.integers(2, size=len(compiled.due)).astype(float)[compiled.job]
    midpoint = (1 - share) * (one.start + one.end) + share * (other.start + other.end)
    order = sorted_by(midpoint, one.order)
    takes_other = random.random(len(share)) < share
    return Encoding(order, *np.where(takes_other, other.encoding[1:], one.encoding[1:]))
