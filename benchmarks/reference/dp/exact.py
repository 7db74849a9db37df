"""The cutting, capacity and smoothing kernels in plain Python."""

from bisect import bisect_right
from math import inf


def best_values(length, sizes, values):
    best = [0.0] * (length + 1)
    for size, value in zip(sizes, values, strict=True):
        for at in range(size, length + 1):
            taken = best[at - size] + value
            if taken > best[at]:
                best[at] = taken
    return best


def least_costs(demand, first, volumes, costs):
    old, reach = [0.0] + [inf] * demand, 0
    for plant in range(len(first) - 1):
        new, reach = old.copy(), min(reach + max(volumes[first[plant] : first[plant + 1]]), demand)
        for option in range(first[plant], first[plant + 1]):
            volume, cost = min(volumes[option], reach + 1), costs[option]
            for at in range(volume):
                if cost < new[at]:
                    new[at] = cost
            for at in range(volume, reach + 1):
                built = old[at - volume] + cost
                if built < new[at]:
                    new[at] = built
        old = new
    return old


def cheapest_line(edges, outcomes, times, choices, prices):
    """The least cost. A period's outcomes are (value, chance) pairs, and `choices` has the rates of each time."""
    shortage, surplus, change, switch = prices
    lowest, highest = min(map(min, choices)), max(map(max, choices))
    periods = [bisect_right(edges, time) - 1 for time in times]

    def miss(period, made):
        total = 0.0
        for value, chance in outcomes[period]:
            gap = value - made
            total += chance * (shortage if gap > 0 else surplus) * gap * gap
        return total

    def reach(time, target):
        until, closed = times[time], periods[time]
        labels, bound, tail = [], inf, until - edges[closed]
        for before in reversed(range(time)):
            since, opened, toll = times[before], periods[before], switch if before else 0
            head, per_time = min(edges[opened + 1], until) - since, 1 / (until - since)
            for rate, cheapest, sources in nodes[before]:
                slope, line = (target - rate) * per_time, toll + change * abs(target - rate)
                room, period = bound - cheapest, opened + 1
                while period < closed and line < room:
                    width = edges[period + 1] - edges[period]
                    line += miss(period, width * (rate + slope * (edges[period] + 0.5 * width - since)))
                    period += 1
                if not line < room:
                    continue
                for paid, made, _, _ in sources:
                    cost, carried = paid + line, made + head * (rate + 0.5 * slope * head)
                    if closed > opened:
                        cost += miss(opened, carried)
                        carried = tail * (target - 0.5 * slope * tail)
                    if not cost < bound:
                        continue
                    least = most = cost
                    if tail > 0:
                        rest = edges[closed + 1] - until
                        least += miss(closed, carried + rest * lowest)
                        most += miss(closed, carried + rest * highest)
                    if not any(each[2] <= least and each[3] <= most for each in labels):
                        labels = [each for each in labels if each[2] < least or each[3] < most]
                        labels.append((cost, carried, least, most))
                        bound = min(bound, max(least, most))
        return target, min(labels)[0], labels

    nodes = [[(choices[0][0], 0.0, [(0.0, 0.0, 0.0, 0.0)])]]
    for time in range(1, len(times)):
        nodes.append([reach(time, rate) for rate in choices[time]])
    return min(cheapest for _, cheapest, _ in nodes[-1])
