"""The best year of one vessel."""

import math


def best_path(arcs, tail, head, gain, toll, power, source, sink):
    worth, choice = [-math.inf] * sink + [0.0], [0] * (sink + 1)
    for arc in arcs:
        offer = power * gain[arc] - toll[arc] + worth[head[arc]]
        if offer > worth[tail[arc]]:
            worth[tail[arc]], choice[tail[arc]] = offer, arc
    node, path = source, []
    while node != sink and worth[node] > -math.inf:
        path.append(choice[node])
        node = head[choice[node]]
    return worth[source], path
