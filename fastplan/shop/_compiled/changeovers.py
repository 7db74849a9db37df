"""Changeover times as one flat table: that from one mode to the next is `time[row[one] + column[next]]`."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fastplan._core import limits
from fastplan._core.frozen import Frozen, Indexes, Ticks
from fastplan.shop._compiled.ticks import Tick
from fastplan.shop._problem.data import FIRST_ON_MACHINE, ProblemData


@dataclass(frozen=True, eq=False)
class Changeovers(Frozen):
    """Row 0 is that of a machine without changeovers, and is never read."""

    first_row: Indexes  # by machine: before its first task
    row: Indexes
    column: Indexes
    time: Ticks
    stated: Ticks  # as the schedule shows it; more than `time` where part of it was done before replanning


def tabulate(
    data: ProblemData, tick: Tick, machine: Indexes, family: Indexes, blends: Sequence[Sequence[int]]
) -> Changeovers:
    """`machine` and `family` are by mode. Family `len(data.families) + k` stands for all those in `blends[k]`."""
    first_row = np.zeros(len(data.machines.names), np.int32)
    row, column = np.zeros((2, len(machine)), np.int32)
    blocks, size = [np.zeros(1, np.int64)], 1
    table = np.append(data.machines.changeovers, -1)[machine] if data.changeovers else np.empty(0, np.int32)
    by_table = np.argsort(table, kind="stable")
    ends = np.searchsorted(table[by_table], np.arange(len(data.changeovers) + 1))
    for number, times in enumerate(data.changeovers):
        modes = by_table[ends[number] : ends[number + 1]]
        present, local = np.unique(family[modes], return_inverse=True)
        members = [[each] if each < len(data.families) else blends[each - len(data.families)] for each in present]
        leaves = _lines([*members, [FIRST_ON_MACHINE]], {pair[0] for pair in times})
        enters = _lines(members, {pair[1] for pair in times})
        shape = leaves.count, enters.count
        limits.CHANGEOVER_PAIRS.check(size + shape[0] * shape[1], data.source)
        blocks.append(_block(times, tick, leaves, enters).ravel())
        row[modes], column[modes] = size + leaves.line[local] * enters.count, enters.line[local]
        first_row[data.machines.changeovers == number] = size + leaves.line[-1] * enters.count
        size += len(blocks[-1])
    time = np.concatenate(blocks)
    return Changeovers(first_row, row, column, time, time)


@dataclass(frozen=True)
class _Lines:
    """The rows or the columns of a block. Line 0 is for all that the table does not list."""

    line: Indexes  # by set of families
    holding: Mapping[int, list[int]]  # by family: the lines of the sets that hold it
    count: int


def _lines(members: Sequence[Sequence[int]], listed: set[int]) -> _Lines:
    line, holding, count = np.zeros(len(members), np.int32), defaultdict(list), 1
    for at, families in enumerate(members):
        if listed.intersection(families):
            line[at], count = count, count + 1
            for family in families:
                holding[family].append(count - 1)
    return _Lines(line, dict(holding), count)


def _block(times: Mapping[tuple[int, int], float], tick: Tick, leaves: _Lines, enters: _Lines) -> Ticks:
    block = np.zeros((leaves.count, enters.count))
    for (old, new), time in times.items():
        for row in leaves.holding.get(old, ()):
            for column in enters.holding.get(new, ()):
                block[row, column] = max(block[row, column], time)
    return tick.count(block)
