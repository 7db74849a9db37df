"""Spreads products over periods, so that each period gets a given mass with a given labour in it.

A product's mass is its share of the cost plus its share of the labour, and its density is labour over mass. Products
come by rising density, and so do the periods. A period takes a window of what is left, which slides towards the denser
products until it holds enough labour. So each period splits at most two products.
"""

import numpy as np

from fastplan._kernels.common cimport index_t
from fastplan._kernels.pulse cimport pulse

cdef double CRUMB = 1e-13  # of a product or a period: less than this is rounding, and is not worth a split


cdef struct Product:
    double left  # of its mass
    double density
    index_t before  # among those with mass left; 0 and the last are guards without mass
    index_t behind


cdef Product _product
_PRODUCT = np.asarray(<Product[:1]>&_product).dtype


cdef struct Edge:
    # A place in the row of products: after this much of this one.
    index_t product
    double mass


def spread(const double[::1] mass, const double[::1] density, const double[::1] period_mass, const double[::1] labour):
    """The products, periods and masses of the plan's entries. The last period takes all that is left."""
    cdef index_t count = mass.shape[0], periods = period_mass.shape[0], at, period, entries = 0
    cdef Product[::1] row = np.zeros(count + 2, _PRODUCT)
    cdef index_t[:, ::1] where = np.empty((2, count + 2 * periods), np.int32)
    cdef double[::1] taken = np.empty(count + 2 * periods)
    cdef Edge low = Edge(0, 0), high = Edge(1, 0)
    cdef double part
    cdef Py_ssize_t work = 0
    with nogil:
        row[0].behind, row[count + 1].before = 1, count
        for at in range(count):
            row[at + 1] = Product(mass[at], density[at], at, at + 2)
        for period in range(periods):
            if period == periods - 1:
                low, high = Edge(0, 0), Edge(count + 1, 0)
            else:
                low = high = Edge(high.product, 0)
                slide(row, &low, &high, labour[period] - widen(row, &low, &high, period_mass[period]), period_mass[period])
            at = low.product
            while at <= min(high.product, count):
                part = (high.mass if at == high.product else row[at].left) - (low.mass if at == low.product else 0)
                if row[at].left > 0 and row[at].left - part <= CRUMB * min(mass[at - 1], period_mass[period]):
                    part = row[at].left
                if at and part > CRUMB * min(row[at].left, period_mass[period]):
                    where[0, entries], where[1, entries], taken[entries] = at - 1, period, part
                    entries += 1
                    row[at].left -= part
                    if row[at].left == 0:
                        row[row[at].before].behind, row[row[at].behind].before = row[at].behind, row[at].before
                at = row[at].behind
            if high.product <= count and row[high.product].left == 0:
                high.product = row[high.product].behind
            pulse(&work, count)
    return np.asarray(where[0, :entries]), np.asarray(where[1, :entries]), np.asarray(taken[:entries])


cdef inline double widen(Product[::1] row, Edge* low, Edge* high, double mass) noexcept nogil:
    """Opens an empty window to this mass, to the left for as far as it can. Gives the labour in it."""
    cdef double labour = 0, step
    while mass > 0 and row[low.product].before > 0:
        low.product = row[low.product].before
        step = min(mass, row[low.product].left)
        low.mass, mass, labour = row[low.product].left - step, mass - step, labour + step * row[low.product].density
    while mass > 0 and high.product < row.shape[0] - 1:
        step = min(mass, row[high.product].left)
        mass, labour = mass - step, labour + step * row[high.product].density
        high[0] = Edge(high.product, step) if mass <= 0 else Edge(row[high.product].behind, 0)
    return labour


cdef inline void slide(Product[::1] row, Edge* low, Edge* high, double lacking, double mass) noexcept nogil:
    cdef double gain, low_room, high_room, step
    while lacking > CRUMB * mass and high.product < row.shape[0] - 1:
        gain = row[high.product].density - row[low.product].density
        low_room, high_room = row[low.product].left - low.mass, row[high.product].left - high.mass
        step = min(low_room, high_room)
        if step * gain >= lacking:
            low.mass, high.mass = low.mass + lacking / gain, high.mass + lacking / gain
            return
        lacking -= step * gain
        low[0] = Edge(low.product, low.mass + step) if step < low_room else Edge(row[low.product].behind, 0)
        high[0] = Edge(high.product, high.mass + step) if step < high_room else Edge(row[high.product].behind, 0)
