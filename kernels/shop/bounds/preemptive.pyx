"""The one-machine lower bound on the makespan."""

import numpy as np

from fastplan._kernels.common cimport NEVER, index_t, later, tick_t
from fastplan._kernels.heaps cimport Heaps


def preemptive_bound(
    index_t machines, const index_t[::1] machine, const tick_t[::1] head, const tick_t[::1] time, const tick_t[::1] tail
):
    """The longest of Jackson's preemptive schedules, one for each machine. Tasks of machine -1 are left out."""
    capacity = np.bincount(np.add(machine, 1), minlength=machines + 1)[1:]
    # Heap m holds machine m's tasks to come, by head. The last heap holds those that wait, longest tail first.
    cdef Heaps heaps = Heaps(np.append(capacity, capacity.max(initial=0)))
    cdef tick_t[::1] left = np.array(time)
    cdef index_t task, m, waiting = machines
    cdef tick_t now, arrival, bound = 0
    with nogil:
        for task in range(machine.shape[0]):
            if machine[task] >= 0:
                heaps.push(machine[task], head[task], task)
        for m in range(machines):
            now = 0
            while heaps.size[m] > 0 or heaps.size[waiting] > 0:
                if heaps.size[waiting] == 0:
                    now = later(now, heaps.top(m).key)
                while heaps.size[m] > 0 and heaps.top(m).key <= now:
                    task = heaps.pop(m).item
                    heaps.push(waiting, -tail[task], task)
                arrival = heaps.top(m).key if heaps.size[m] > 0 else NEVER
                task = heaps.top(waiting).item
                if now + left[task] <= arrival:
                    now += left[task]
                    bound = later(bound, now + tail[task])
                    heaps.pop(waiting)
                else:
                    left[task] -= arrival - now
                    now = arrival
    return bound
