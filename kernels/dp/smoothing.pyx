"""The cheapest broken line through nodes, each a control time with a rate.

A label is one way to reach a node. Where the node lies inside a demand period, that period's cost is still open and
hangs on the volume carried so far. The cost is convex in the volume, so a label that is no worse than another both
after the least and after the most that can still be made is never worse. Only the other labels are kept; at the end of a
period that is a single one.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t

from fastplan._kernels.pulse cimport pulse

import numpy as np

cdef enum:
    COST, CARRIED, AFTER_LEAST, AFTER_MOST, PARENT, FIELDS


cdef inline void _add_misses(
    double* lines, const double* rates, Py_ssize_t count, double need, double per_rate, double shortage, double surplus
) noexcept nogil:
    cdef Py_ssize_t at
    cdef double gap, price
    for at in range(count):
        gap = need - per_rate * rates[at]
        price = shortage if gap > 0 else surplus
        lines[at] += price * gap * gap


@cython.final
cdef class _Search:
    """Nodes are labelled in the order of time, so a node's labels are final before any line leaves it."""

    cdef const double[::1] edges, values, chances, times, rates
    cdef const int64_t[::1] first_outcome, first_node
    cdef int64_t[::1] period, first_label  # the period that is open at each time; the labels of each node
    cdef double[::1] cheapest  # of each node's labels
    cdef double[::1] lines  # the cost of the line from each node to the node in hand
    cdef double[:, ::1] labels
    cdef double weights[2]  # of surplus and shortage
    cdef double change, switch, lowest, highest
    cdef double bound  # a label of the node in hand that costs this much is beaten
    cdef Py_ssize_t count, work

    cdef inline double miss(self, Py_ssize_t period, double made) noexcept nogil:
        cdef double gap, total = 0
        cdef Py_ssize_t outcome
        for outcome in range(self.first_outcome[period], self.first_outcome[period + 1]):
            gap = self.values[outcome] - made
            total += self.chances[outcome] * self.weights[gap > 0] * gap * gap
        return total

    cdef int offer(self, Py_ssize_t time, Py_ssize_t node, double cost, double carried, Py_ssize_t parent) except -1 nogil:
        """Keeps a label unless it is beaten, and drops those that it beats. The node's labels are the last ones."""
        cdef Py_ssize_t period = self.period[time], label = self.first_label[node], field
        cdef double least = cost, most = cost, rest
        if self.times[time] > self.edges[period]:
            rest = self.edges[period + 1] - self.times[time]
            least += self.miss(period, carried + rest * self.lowest)
            most += self.miss(period, carried + rest * self.highest)
        pulse(&self.work, self.count - label)
        while label < self.count:
            if self.labels[label, AFTER_LEAST] <= least and self.labels[label, AFTER_MOST] <= most:
                return 0
            if least <= self.labels[label, AFTER_LEAST] and most <= self.labels[label, AFTER_MOST]:
                self.count -= 1
                for field in range(<Py_ssize_t>FIELDS):
                    self.labels[label, field] = self.labels[self.count, field]
            else:
                label += 1
        if label == self.labels.shape[0]:
            with gil:
                raise OverflowError
        self.labels[label, COST], self.labels[label, CARRIED], self.labels[label, PARENT] = cost, carried, parent
        self.labels[label, AFTER_LEAST], self.labels[label, AFTER_MOST] = least, most
        self.count += 1
        self.bound = min(self.bound, max(least, most))
        self.cheapest[node] = min(self.cheapest[node], cost)
        return 0

    cdef int extend(self, Py_ssize_t before, Py_ssize_t time, Py_ssize_t node) except -1 nogil:
        """Offers every straight line from a node of the time `before` to this node."""
        cdef Py_ssize_t opened = self.period[before], closed = self.period[time], source, period, outcome, label
        cdef Py_ssize_t low = self.first_node[before], high = self.first_node[before + 1]
        cdef double since = self.times[before], until = self.times[time], per_time = 1 / (until - since)
        cdef double target = self.rates[node], toll = self.switch if before else 0, change = self.change
        cdef double head = min(self.edges[opened + 1], until) - since, tail = until - self.edges[closed]
        cdef double rate, slope, width, share, chance, cost, carried, bound = self.bound
        cdef double* lines = &self.lines[0]
        cdef const double* rates = &self.rates[0]
        cdef const double* cheapest = &self.cheapest[0]
        for source in range(low, high):
            lines[source] = toll + change * fabs(target - rates[source])
        # The whole periods, for all sources at once. Beaten sources drop off both ends of the range.
        for period in range(opened + 1, closed):
            width = self.edges[period + 1] - self.edges[period]
            share = width * (self.edges[period] + 0.5 * width - since) * per_time  # the target's part in the volume
            for outcome in range(self.first_outcome[period], self.first_outcome[period + 1]):
                chance = self.chances[outcome]
                _add_misses(
                    lines + low, rates + low, high - low, self.values[outcome] - share * target, width - share,
                    chance * self.weights[1], chance * self.weights[0],
                )
                pulse(&self.work, high - low)
            while low < high and not cheapest[low] + lines[low] < bound:
                low += 1
            while low < high and not cheapest[high - 1] + lines[high - 1] < bound:
                high -= 1
            if low == high:
                return 0
        for source in range(low, high):
            if not cheapest[source] + lines[source] < self.bound:
                continue
            rate = rates[source]
            slope = (target - rate) * per_time
            for label in range(self.first_label[source], self.first_label[source + 1]):
                cost = self.labels[label, COST] + lines[source]
                carried = self.labels[label, CARRIED] + head * (rate + 0.5 * slope * head)
                if closed > opened:
                    cost += self.miss(opened, carried)
                    carried = tail * (target - 0.5 * slope * tail)
                if cost < self.bound:
                    self.offer(time, node, cost, carried, label)
                pulse(&self.work, 4 * (self.first_outcome[opened + 1] - self.first_outcome[opened]))
        return 0

    cdef int run(self) except -1 nogil:
        cdef Py_ssize_t time, node, before
        for time in range(1, self.times.shape[0]):
            for node in range(self.first_node[time], self.first_node[time + 1]):
                self.bound = INFINITY
                for before in range(time - 1, -1, -1):  # short lines first, as they give a good bound soonest
                    self.extend(before, time, node)
                pulse(&self.work, node)
                self.first_label[node + 1] = self.count
        return 0


def cheapest_line(edges, first_outcome, values, chances, times, first_node, rates, prices, Py_ssize_t room):
    """The least cost and the nodes of its line, or an infinite cost and no nodes if every cost overflows.

    Period p runs from edges[p] to edges[p + 1], and has the outcomes from first_outcome[p] up to first_outcome[p + 1].
    Time t has the nodes from first_node[t] up to first_node[t + 1]; time 0 has one. Times and edges rise, and share
    both ends. The prices are of shortage, surplus, change and a switch. OverflowError: `room` labels are too few.
    """
    cdef _Search search = _Search()
    search.edges, search.first_outcome, search.values, search.chances = edges, first_outcome, values, chances
    search.times, search.first_node, search.rates = times, first_node, rates
    search.weights[1], search.weights[0], search.change, search.switch = prices
    search.lowest, search.highest = rates.min(), rates.max()
    search.period = np.searchsorted(edges, times, "right").astype(np.int64) - 1
    labels, first_label = np.zeros((room, FIELDS)), np.zeros(len(rates) + 1, np.int64)
    search.labels, search.first_label, search.cheapest = labels, first_label, np.full(len(rates), INFINITY)
    search.count = search.first_label[1] = 1
    search.cheapest[0], search.lines = 0, np.empty(len(rates))
    with nogil:
        search.run()

    last = first_label[first_node[len(times) - 1]]
    if last == search.count:
        return INFINITY, []
    path = [last + labels[last : search.count, COST].argmin()]
    while path[len(path) - 1]:
        path.append(int(labels[path[len(path) - 1], PARENT]))
    return float(labels[path[0], COST]), (np.searchsorted(first_label, path[::-1], "right") - 1).tolist()
