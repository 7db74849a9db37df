"""The search for cycles and the ear decomposition, in plain Python."""

from collections import defaultdict

from benchmarks.reference.network.pieces import neighbours, pieces, within_components


def cycles(arcs, max_length=None):
    bound = len(arcs) if max_length is None else max_length
    return [cycle for piece in pieces(arcs, bound) for cycle in _johnson(*piece, bound)]


def _johnson(root, out, into, distance, bound):
    path, cursors, found, on_path, blocked = [root], [iter(out[root])], [False], {root}, set()
    while path:
        for there in cursors[-1]:
            if there == root:
                yield tuple(path)
                found[-1] = True
            elif there in on_path or there in blocked:
                continue
            elif len(path) + distance[there] > bound:
                found[-1] = True
            else:
                path.append(there)
                on_path.add(there)
                cursors.append(iter(out[there]))
                found.append(False)
                break
        else:
            here = path.pop()
            cursors.pop()
            on_path.remove(here)
            if not found.pop():
                blocked.add(here)
            elif path:
                found[-1], freed = True, [here]
                while freed and blocked:
                    waiting = blocked.intersection(into[freed.pop()])
                    blocked -= waiting
                    freed += waiting


def basis(arcs):
    arcs = within_components(sorted(set(arcs)))
    out, into = neighbours(arcs), neighbours((head, tail) for tail, head in arcs)
    after, before, ears, found = {}, {}, [], []
    for root in sorted(out):
        if root not in after:
            after[root] = before[root] = root
            ears.append(root)
            queue = [root]
            for here in queue:
                for there in into[here]:
                    if there not in after:
                        after[there] = here
                        queue.append(there)
    for start in ears:
        for first in out[start]:
            if first == after[start] != start:
                continue
            here, there, cycle = start, first, []
            while there not in before:
                before[there] = here
                cycle.append(there)
                here, there = there, after[there]
            ears += cycle
            found.append((*cycle, *_way(there, start, after, before)))
    return found


def _way(start, end, after, before):
    forwards, backwards, seen = [start], [end], defaultdict(set)
    while True:
        for side, walk in enumerate((forwards, backwards)):
            meeting = walk[-1]
            seen[side].add(meeting)
            if meeting in seen[1 - side]:
                return forwards[: forwards.index(meeting)] + backwards[backwards.index(meeting) :: -1]
        forwards.append(after[forwards[-1]])
        backwards.append(before[backwards[-1]])
