"""Critical paths under random durations. Samples run side by side in lanes, so that the inner loops are vector loops."""

import numpy as np

from libc.stdint cimport int64_t, uint64_t

from fastplan._kernels.common cimport index_t
from fastplan._kernels.network.variates cimport Variates

cdef enum:
    CACHE = 65536  # numbers that should stay at hand
    MOST_LANES = 128


def sample(
    Variates variates,
    const index_t[:, ::1] arc,
    const double[::1] lag,
    const index_t[::1] own,
    const index_t[:, ::1] activity,
    double tolerance,
    index_t samples,
    uint64_t random,
):
    """Each sample's length, and the number of samples in which each activity was critical.

    Durations are named by activity, and the number after the last activity names a duration of 0.
    A row of `arc` is a tail, a head, a duration to add to the lag and one to take off. Tails come in topological order.
    `own` is the duration that follows each vertex. A row of `activity` is two vertices and the duration between them.
    `tolerance` is a share of the length.
    """
    cdef index_t activities = activity.shape[0], vertices = own.shape[0], at, lane, done = 0
    cdef index_t lanes = max(min(CACHE // (activities + 2 * vertices + 1), MOST_LANES), 1)
    cdef double[:, ::1] time = np.zeros((activities + 1, lanes))
    cdef double[:, ::1] early = np.empty((vertices, lanes)), late = np.empty((vertices, lanes))
    cdef double[::1] lengths = np.zeros(samples)
    cdef int64_t[::1] critical = np.zeros(activities, np.int64)
    cdef double* length
    with nogil:
        while done < samples:
            lanes, length = min(lanes, samples - done), &lengths[done]
            done += lanes
            for at in range(activities):
                variates.draw(at, &time[at, 0], lanes, &random)
            for at in range(vertices):
                for lane in range(lanes):
                    early[at, lane] = 0
            for at in range(arc.shape[0]):
                push(&early[arc[at, 1], 0], &early[arc[at, 0], 0], &time[arc[at, 2], 0], &time[arc[at, 3], 0], lag[at], lanes)
            for at in range(vertices):
                push(length, &early[at, 0], &time[own[at], 0], &time[activities, 0], 0, lanes)
            for at in range(vertices):
                subtract(&late[at, 0], length, &time[own[at], 0], lanes)
            for at in range(arc.shape[0] - 1, -1, -1):
                pull(&late[arc[at, 0], 0], &late[arc[at, 1], 0], &time[arc[at, 2], 0], &time[arc[at, 3], 0], lag[at], lanes)
            for at in range(activities):
                critical[at] += without_float(
                    &early[activity[at, 0], 0], &late[activity[at, 1], 0], &time[activity[at, 2], 0], length, tolerance, lanes
                )
    return np.asarray(lengths), np.asarray(critical)


cdef inline void push(double* head, double* tail, double* plus, double* minus, double lag, index_t lanes) noexcept nogil:
    cdef index_t lane
    for lane in range(lanes):
        head[lane] = max(head[lane], tail[lane] + (lag + plus[lane] - minus[lane]))


cdef inline void pull(double* tail, double* head, double* plus, double* minus, double lag, index_t lanes) noexcept nogil:
    cdef index_t lane
    for lane in range(lanes):
        tail[lane] = min(tail[lane], head[lane] - (lag + plus[lane] - minus[lane]))


cdef inline void subtract(double* late, double* length, double* time, index_t lanes) noexcept nogil:
    cdef index_t lane
    for lane in range(lanes):
        late[lane] = length[lane] - time[lane]


cdef inline index_t without_float(
    double* early, double* late, double* time, double* length, double tolerance, index_t lanes
) noexcept nogil:
    cdef index_t lane, count = 0
    for lane in range(lanes):
        count += late[lane] - time[lane] - early[lane] <= tolerance * length[lane]
    return count
