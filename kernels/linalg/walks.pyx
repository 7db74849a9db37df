"""Absorbing random walks on a signed matrix, and the pushing of residuals that goes before them."""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport int64_t, uint64_t

from fastplan._kernels.common cimport index_t, prefetch
from fastplan._kernels.splitmix cimport random_bits, random_fraction

import numpy as np

CELL = np.dtype([("cut", np.float64), ("move", np.int32, 2)])

cdef enum:
    LANES = 16  # walks that advance in turn, so that their cache misses overlap

# A move is ±(row + 1), with the sign of the matrix entry, or 0 to stop. The first is taken with the chance `cut`.
cdef struct Cell:
    double cut
    index_t move[2]

cdef struct Walk:
    uint64_t state
    const Cell* cell
    double coin
    double sign
    Py_ssize_t number


def fill_cells(const int64_t[::1] first, const index_t[::1] column, const double[::1] value, Cell[::1] cells,
               Py_ssize_t low, Py_ssize_t high):
    """Vose's alias tables for these rows. A row has a cell for each entry and one to stop, from first[row] + row."""
    cdef Py_ssize_t row, k, size, base, small, large, donor
    cdef double left
    cdef int64_t[::1] stack = np.empty(np.diff(first[low:high + 1]).max() + 1, np.int64)  # small ones from the front
    with nogil:
        for row in range(low, high):
            base, size, left = first[row] + row, first[row + 1] - first[row] + 1, 1.0
            for k in range(first[row], first[row + 1]):
                left -= fabs(value[k])
                cells[k + row].cut = fabs(value[k]) * size
                cells[k + row].move[0] = column[k] + 1 if value[k] > 0 else -column[k] - 1
            cells[base + size - 1].cut = max(left, 0.0) * size
            cells[base + size - 1].move[0] = 0
            small, large = 0, size
            for k in range(base, base + size):
                cells[k].move[1] = cells[k].move[0]
                if cells[k].cut < 1:
                    stack[small] = k
                    small += 1
                else:
                    large -= 1
                    stack[large] = k
            while small > 0 and large < size:
                k, donor = stack[small - 1], stack[large]
                cells[k].move[1] = cells[donor].move[0]
                cells[donor].cut -= 1 - cells[k].cut
                if cells[donor].cut < 1:
                    stack[small - 1] = donor
                    large += 1
                else:
                    small -= 1


cdef inline void aim(Walk* walk, const int64_t* first, const Cell* cells, Py_ssize_t row) noexcept nogil:
    cdef double spot = random_fraction(&walk.state) * (first[row + 1] - first[row] + 1)
    cdef int64_t whole = <int64_t>spot
    walk.cell = cells + first[row] + row + whole
    walk.coin = spot - whole
    prefetch(walk.cell)


cdef inline index_t step(Walk* walk) noexcept nogil:
    """The next row, or -1 at the end."""
    cdef index_t move = walk.cell.move[walk.coin >= walk.cell.cut]
    walk.sign *= (move >> 31) | 1
    return (move if move > 0 else -move) - 1


@cython.final
cdef class Residuals:
    """Keeps x = settled + (I - C)⁻¹ residual, for the rows met so far. Its size is theirs, not the matrix's."""

    # Place 0 stands for every row not met, and holds zeros. `slots` hashes a row to its place, and is at most 1/4 full.
    cdef index_t[::1] slots, rows
    cdef double[::1] residual, settled
    cdef Py_ssize_t count, cursor
    cdef int shift
    cdef bint moved
    cdef readonly int64_t work

    def __init__(self, const index_t[::1] rows, const double[::1] values):
        cdef Py_ssize_t k
        self.rows, self.residual, self.settled = np.full(1, -1, np.int32), np.zeros(1), np.zeros(1)
        self.count = self.cursor = 1
        self.reserve(rows.shape[0])
        with nogil:
            for k in range(rows.shape[0]):
                self.add(rows[k], values[k])

    cdef reserve(self, Py_ssize_t more):
        cdef int bits = max(10, int(self.count + more).bit_length())
        cdef Py_ssize_t place, room = <Py_ssize_t>1 << bits
        self.rows, self.residual, self.settled = [
            np.concatenate([old, np.zeros(room - len(old), old.dtype)]) for old in self.contents(0)
        ]
        self.slots, self.shift = np.zeros(4 * room, np.int32), 62 - bits
        with nogil:
            for place in range(1, self.count):
                self.slots[self.slot(self.rows[place])] = place

    cdef inline Py_ssize_t slot(self, index_t row) noexcept nogil:
        cdef Py_ssize_t at = (<uint64_t>row * 0x9E3779B97F4A7C15ULL) >> self.shift
        while self.slots[at] != 0 and self.rows[self.slots[at]] != row:
            at = (at + 1) & (self.slots.shape[0] - 1)
        return at

    cdef inline void add(self, index_t row, double amount) noexcept nogil:
        cdef Py_ssize_t at = self.slot(row)
        if self.slots[at] == 0:
            self.slots[at], self.rows[self.count] = self.count, row
            self.count += 1
        self.residual[self.slots[at]] += amount

    def contents(self, Py_ssize_t start=1):
        """Views of the rows met, their residuals and their settled parts."""
        return (np.asarray(self.rows)[start:self.count], np.asarray(self.residual)[start:self.count],
                np.asarray(self.settled)[start:self.count])

    def settled_at(self, const index_t[::1] rows):
        cdef double[::1] found = np.empty(rows.shape[0])
        cdef Py_ssize_t k
        with nogil:
            for k in range(rows.shape[0]):
                found[k] = self.settled[self.slots[self.slot(rows[k])]]
        return np.asarray(found)

    def push(self, const int64_t[::1] first, const index_t[::1] row, const double[::1] value, double threshold,
             int64_t budget):
        """Sweeps for about `budget` steps, along the columns of C. True once no residual is above the threshold."""
        cdef Py_ssize_t k, source, lacking = 0
        cdef int64_t end = self.work + budget
        cdef double amount
        cdef bint done = False
        with nogil:
            while self.work < end and not done:
                if self.cursor == self.count:
                    done, self.cursor, self.moved = not self.moved, 1, False
                    continue
                amount = self.residual[self.cursor]
                if fabs(amount) > threshold:
                    source = self.rows[self.cursor]
                    if self.count + first[source + 1] - first[source] > self.rows.shape[0]:
                        lacking = first[source + 1] - first[source]
                        break
                    self.settled[self.cursor] += amount
                    self.residual[self.cursor], self.moved = 0, True
                    for k in range(first[source], first[source + 1]):
                        self.add(row[k], value[k] * amount)
                    self.work += first[source + 1] - first[source]
                self.cursor += 1
                self.work += 1
        if lacking:
            self.reserve(lacking)
        return done


def scores(const int64_t[::1] first, const Cell[::1] cells, Residuals residuals, const index_t[::1] starts,
           uint64_t seed):
    """For a walk from each start, the signed sum of the residuals on its way."""
    cdef double[::1] score = np.zeros(starts.shape[0])
    cdef Walk lanes[LANES]
    cdef index_t rows[LANES]
    cdef Walk* walk
    cdef Py_ssize_t lane, begun = 0, busy = 1
    with nogil:
        for lane in range(LANES):
            rows[lane] = -1
        while busy:
            busy = 0
            for lane in range(LANES):
                walk = &lanes[lane]
                if rows[lane] < 0:
                    if begun == starts.shape[0]:
                        continue
                    walk.state, walk.sign, walk.number, rows[lane] = random_bits(&seed), 1.0, begun, starts[begun]
                    begun += 1
                score[walk.number] += walk.sign * residuals.residual[residuals.slots[residuals.slot(rows[lane])]]
                aim(walk, &first[0], &cells[0], rows[lane])
                busy = 1
            for lane in range(LANES):
                if rows[lane] >= 0:
                    rows[lane] = step(&lanes[lane])
                    prefetch(&first[max(rows[lane], 0)])
    return np.asarray(score)


def tally(const int64_t[::1] first, const Cell[::1] cells, const index_t[::1] starts, const double[::1] signs,
          uint64_t seed, double[:, ::1] totals):
    """Adds each walk's signed visits to totals[row, 0], and their squares to totals[row, 1].

    Columns 2 and 3 are scratch: the visits of the latest walk to come, and its random mark.
    """
    cdef Walk walk
    cdef Py_ssize_t k
    cdef index_t row
    cdef double mark
    with nogil:
        for k in range(starts.shape[0]):
            walk.state, walk.sign, row = random_bits(&seed), signs[k], starts[k]
            mark = <double>(walk.state >> 11) + 1
            while row >= 0:
                if totals[row, 3] != mark:
                    totals[row, 2], totals[row, 3] = 0, mark
                totals[row, 0] += walk.sign
                totals[row, 1] += 2 * totals[row, 2] * walk.sign + 1
                totals[row, 2] += walk.sign
                aim(&walk, &first[0], &cells[0], row)
                row = step(&walk)
