"""Push, then walk until the standard errors are small enough."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from concurrent.futures import CancelledError
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np

from fastplan._core.frozen import Floats, Indexes, Ticks
from fastplan._core.seeds import kernel_seed
from fastplan._core.workers import Pool
from fastplan._kernels.linalg import walks
from fastplan.linalg._chain import SLICE, Chain, Lines

Answer: TypeAlias = tuple[Floats, Floats, Ticks]  # values, standard errors, walks

_FIRST_WALKS = 64
_UNSEEN = 2  # hits that the walks may have missed; three errors then cover a miss of chance e⁻⁶
_ROUND_STEPS = 5000  # what a round costs in Python, as steps
_LEAST_RESIDUAL = 1e-140  # its square is still a float


@dataclass(frozen=True)
class Goal:
    tolerance: float
    max_walks: int
    pushes: bool


class Sampling(ABC):
    """Estimates factors × (settled + the mean score of a walk)."""

    def __init__(self, chain: Chain, lines: Lines, residuals: walks.Residuals, factors: Floats) -> None:
        self.chain, self.lines, self.residuals, self.factors = chain, lines, residuals, factors

    @abstractmethod
    def settled(self) -> Floats: ...

    @abstractmethod
    def hit(self) -> float:
        """The most that one visit adds to a score."""

    @abstractmethod
    def share(self, counts: Ticks) -> tuple[Ticks, float]:
        """The walks that each value gets when these are asked for, and their cost in steps."""

    @abstractmethod
    def walk(self, counts: Ticks, random: np.random.Generator, pool: Pool, ahead: int) -> Floats:
        """Two rows: the sums of the scores, and of their squares."""

    def run(self, goal: Goal, random: np.random.Generator, pool: Pool, ahead: int) -> Answer:
        first = np.full(len(self.factors), min(_FIRST_WALKS, goal.max_walks))
        if goal.pushes:
            self._push(goal, first, random, pool)
        # Fresh walks: those that chose where to stop pushing lean towards a low variance.
        counts, more, sums = np.zeros_like(first), first, np.zeros((2, len(first)))
        while more.any():
            sums += self.walk(more, random, pool, ahead)
            counts = counts + more
            errors, needed = self._assess(goal, counts, sums)
            wanted = np.minimum(np.clip(needed, counts + counts // 8 + 1, 8 * counts), goal.max_walks)
            more = self.share(np.where(3 * errors > goal.tolerance, wanted - counts, 0))[0]
        values = self.factors * (self.settled() + sums[0] / counts)
        return values, np.hypot(errors, np.finfo(float).eps * self.chain.length * values), counts

    def _push(self, goal: Goal, trial: Ticks, random: np.random.Generator, pool: Pool) -> None:
        """Lowers the residuals until the walks that are still needed cost no more than the pushing has."""
        rounds = 0
        while (largest := np.abs(self.residuals.contents()[1]).max(initial=0)) > _LEAST_RESIDUAL:
            while not self.residuals.push(*self.lines, largest / 4, SLICE):
                _stop_if_asked(pool)
            rounds += 1
            spent = self.residuals.work + rounds * _ROUND_STEPS + self.share(trial)[1]
            needed = self._assess(goal, trial, np.zeros((2, len(trial))))[1]
            if self.share(needed)[1] <= spent:  # else no variance is low enough
                needed = self._assess(goal, trial, self.walk(trial, random, pool, 1))[1]
                if self.share(needed)[1] <= spent:
                    return

    def _assess(self, goal: Goal, counts: Ticks, sums: Floats) -> tuple[Floats, Ticks]:
        """The standard errors, and the walks that would meet the tolerance."""
        variance = np.maximum(sums[1] - sums[0] ** 2 / counts, 0) / np.maximum(counts - 1, 1)
        unseen = _UNSEEN * self.hit() * self.chain.length
        errors = np.abs(self.factors) * np.sqrt(variance / counts + (unseen / counts) ** 2)
        with np.errstate(over="ignore"):
            sharpness = np.minimum(3 * np.abs(self.factors) / goal.tolerance, 1e150)
            half = variance * sharpness**2 / 2
            needed = half + np.hypot(half, unseen * sharpness)
        return errors, np.ceil(np.minimum(needed, 2.0**58)).astype(np.int64)


class Components(Sampling):
    """Chosen components of the solution for one right-hand side: walks start at each, and collect residuals."""

    def __init__(self, chain: Chain, places: Indexes, amounts: Floats, starts: Indexes) -> None:
        source = amounts * chain.right[places]
        unit = np.abs(source).max(initial=0) or 1.0
        super().__init__(chain, chain.columns, walks.Residuals(places, source / unit), unit * chain.left[starts])
        self.starts = starts

    def settled(self) -> Floats:
        return self.residuals.settled_at(self.starts)

    def hit(self) -> float:
        return float(np.abs(self.residuals.contents()[1]).max(initial=0))

    def share(self, counts: Ticks) -> tuple[Ticks, float]:
        return counts, float(counts.sum(dtype=float)) * self.chain.length

    def walk(self, counts: Ticks, random: np.random.Generator, pool: Pool, ahead: int) -> Floats:
        chain, ends = self.chain, np.cumsum(counts)
        total = int(ends[-1])

        def block(low: int, seed: int) -> tuple[slice, Floats]:
            _stop_if_asked(pool)
            high = min(low + chain.block, total)
            span = slice(np.searchsorted(ends, low, "right"), np.searchsorted(ends, high) + 1)
            sizes = np.diff(np.minimum(ends[span], high), prepend=low)
            score = walks.scores(chain.rows.first, chain.cells, self.residuals, self.starts[span].repeat(sizes), seed)
            offsets = np.cumsum(sizes) - sizes
            return span, np.array([np.add.reduceat(each, offsets) for each in (score, score * score)]) * (sizes > 0)

        pieces = (partial(block, low, kernel_seed(random)) for low in range(0, total, chain.block))
        results: Iterator[tuple[slice, Floats]] = (
            pool.in_order(pieces, ahead) if ahead > 1 and total > chain.block else (piece() for piece in pieces)
        )
        sums = np.zeros((2, len(counts)))
        for span, part in results:
            sums[:, span] += part
        return sums


class Row(Sampling):
    """A whole row: walks start at the residuals, and each counts towards every entry."""

    def __init__(self, chain: Chain, row: int) -> None:
        residuals = walks.Residuals(np.array([row], np.int32), np.ones(1))
        super().__init__(chain, chain.rows, residuals, chain.left[row] * chain.right)

    def settled(self) -> Floats:
        rows, _, settled = self.residuals.contents()
        return np.bincount(rows, settled, len(self.factors)).astype(np.float64)

    def hit(self) -> float:
        return float(np.abs(self.residuals.contents()[1]).sum())

    def share(self, counts: Ticks) -> tuple[Ticks, float]:
        return np.full_like(counts, counts.max()), float(counts.max()) * self.chain.length + len(counts)

    def walk(self, counts: Ticks, random: np.random.Generator, pool: Pool, ahead: int) -> Floats:
        chain, mass, totals = self.chain, self.hit(), np.zeros((len(counts), 4))
        rows, residual, _ = self.residuals.contents()
        ends = np.cumsum(np.abs(residual))
        for low in range(0, counts[0] if mass else 0, chain.block):
            _stop_if_asked(pool)
            drawn = np.searchsorted(ends, (1 - random.random(min(chain.block, counts[0] - low))) * ends[-1])
            signs = np.sign(residual[drawn])
            walks.tally(chain.rows.first, chain.cells, rows[drawn], signs, kernel_seed(random), totals)
        return np.array([totals[:, 0] * mass, totals[:, 1] * mass**2])


def _stop_if_asked(pool: Pool) -> None:
    if pool.stop.is_set():
        raise CancelledError
