"""Strong components, blocks, and the pieces in which cycles are sought, in plain Python."""

from collections import defaultdict


def neighbours(arcs):
    out = defaultdict(list)
    for tail, head in arcs:
        out[tail].append(head)
    return out


def strong_components(arcs):
    """By vertex, some vertex that stands for its component."""
    out, rank, low, part, stack = neighbours(arcs), {}, {}, {}, []
    for start in list(out):
        path = [] if start in rank else [(start, iter(out[start]))]
        while path:
            here, cursor = path[-1]
            if here not in rank:
                rank[here] = low[here] = len(rank)
                stack.append(here)
            for there in cursor:
                if there not in rank:
                    path.append((there, iter(out[there])))
                    break
                if there not in part:
                    low[here] = min(low[here], low[there])
            else:
                path.pop()
                while low[here] == rank[here] and here not in part:
                    part[stack.pop()] = here
                if path:
                    low[path[-1][0]] = min(low[path[-1][0]], low[here])
    return part


def within_components(arcs):
    part = strong_components(arcs)
    return [(tail, head) for tail, head in arcs if part[tail] == part[head]]


def blocks(arcs):
    """The arcs of each biconnected block. A loop is a block of its own."""
    near, rank, low, parent = neighbours(arcs + [(head, tail) for tail, head in arcs]), {}, {}, {}
    for start in sorted(near):
        path = [] if start in rank else [(start, iter(near[start]))]
        while path:
            here, cursor = path[-1]
            if here not in rank:
                rank[here] = low[here] = len(rank)
            for there in cursor:
                if there not in rank:
                    parent[there] = here
                    path.append((there, iter(near[there])))
                    break
                low[here] = min(low[here], rank[there])
            else:
                path.pop()
                if path:
                    low[parent[here]] = min(low[parent[here]], low[here])
    part, found = {}, defaultdict(list)
    for here, at in rank.items():
        part[here] = at if here not in parent or low[here] >= rank[parent[here]] else part[parent[here]]
    for tail, head in arcs:
        found[2 * rank[tail] + 1 if tail == head else 2 * part[max(tail, head, key=rank.get)]].append((tail, head))
    return [found[key] for key in sorted(found)]


def pieces(arcs, bound):
    """Each root, the arcs out of and into the vertices near it, and their distances to it."""
    waiting = blocks(within_components(sorted(set(arcs), key=lambda arc: arc[::-1])))[::-1] if bound else []
    while waiting:
        block, spent = waiting.pop(), 0
        before = neighbours((head, tail) for tail, head in block)
        for root in list(before)[: max(len(before) - 1, 1)]:
            if 2 * spent >= len(block):
                waiting += blocks(within_components([arc for arc in block if min(arc) >= root]))[::-1]
                break
            distance, queue, out, into = {root: 0}, [root], defaultdict(list), defaultdict(list)
            for here in queue:
                spent += len(before[here])
                for there in before[here]:
                    if there not in distance:
                        if there < root or distance[here] + 1 >= bound:
                            continue
                        distance[there] = distance[here] + 1
                        queue.append(there)
                    out[there].append(here)
                    into[here].append(there)
            spent += 1
            yield root, out, into, distance
