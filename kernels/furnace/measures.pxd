# How even a series of taps is. Every measure is a cost: less is better, so the least gap is negated.
from libc.math cimport INFINITY, fabs, sqrt
from libc.string cimport memset

cdef enum:  # in the order of the façade's CRITERIA
    SQUARED_DEVIATION, ABSOLUTE_DEVIATION, SQUARED_CHANGE, ABSOLUTE_CHANGE, EXPECTED_DEVIATION, TARGETS
    SHORT_GAPS, LONG_GAPS, MAX_DEVIATION, MAX_CHANGE, MIN_GAP

cdef struct Tap:
    double time
    int furnace
    int grade

cdef struct Aim:
    int criterion
    int series  # 1, or the number of grades if each is measured apart
    double* weight  # of each series, or NULL if the grades are measured together
    double* last  # the tap before each series, or NULL
    double* position  # of each furnace, or NULL
    double neighbour_gap
    double threshold
    int expectations
    double* expected  # its last value serves for all later gaps
    int wanted  # the length of the next two, or -1
    double* target
    int* target_grade
    double grade_penalty
    # Scratch, with room for every tap. `first` has max(2 * taps, series) + 2 places.
    Tap* ordered
    Tap* grouped
    int* key
    int* first
    double* gap
    bint guided  # whether to sum `roughness`, which leads a search across the flats of counts and extremes
    double roughness
    double to_beat  # the least gap that a search starts from


cdef inline void distribute(Aim* aim, const Tap* taps, int count, int keys, Tap* out) noexcept nogil:
    """A stable counting sort by `aim.key`. Afterwards `aim.first[k]` is where key k ends."""
    cdef int at, total = 0, size
    cdef int* first = aim.first
    memset(first, 0, keys * sizeof(int))
    for at in range(count):
        first[aim.key[at]] += 1
    for at in range(keys):
        size = first[at]
        first[at] = total
        total += size
    for at in range(count):
        out[first[aim.key[at]]] = taps[at]
        first[aim.key[at]] += 1


cdef inline void put_in_order(Aim* aim, const Tap* taps, int count) noexcept nogil:
    """A stable sort by time. Taps are spread out, so buckets leave the insertion sort little to do."""
    cdef double low = INFINITY, high = -INFINITY, scale
    cdef int at, to
    cdef Tap tap
    cdef Tap* out = aim.ordered
    if count > 16:
        for at in range(count):
            low, high = min(low, taps[at].time), max(high, taps[at].time)
        scale = 2 * count / (high - low) if high - low > 1e-200 else 0
        for at in range(count):
            aim.key[at] = <int>((taps[at].time - low) * scale)
        distribute(aim, taps, count, 2 * count + 1, out)
        taps = out
    for at in range(count):
        tap, to = taps[at], at
        while to and out[to - 1].time > tap.time:
            out[to] = out[to - 1]
            to -= 1
        out[to] = tap


cdef inline double cost_of_gaps(Aim* aim, int criterion, int count, double mean) noexcept nogil:
    cdef double* gap = aim.gap
    cdef double cost = 0
    cdef int at
    if criterion == SQUARED_DEVIATION:
        for at in range(count):
            cost += (gap[at] - mean) * (gap[at] - mean)
    elif criterion == MIN_GAP:
        cost = -INFINITY
        for at in range(count):
            cost = max(cost, -gap[at])
    elif criterion == ABSOLUTE_DEVIATION:
        for at in range(count):
            cost += fabs(gap[at] - mean)
    elif criterion == MAX_DEVIATION:
        for at in range(count):
            cost = max(cost, fabs(gap[at] - mean))
    elif criterion == SQUARED_CHANGE:
        for at in range(1, count):
            cost += (gap[at] - gap[at - 1]) * (gap[at] - gap[at - 1])
    elif criterion == ABSOLUTE_CHANGE:
        for at in range(1, count):
            cost += fabs(gap[at] - gap[at - 1])
    elif criterion == MAX_CHANGE:
        for at in range(1, count):
            cost = max(cost, fabs(gap[at] - gap[at - 1]))
    elif criterion == EXPECTED_DEVIATION:
        for at in range(count):
            cost += fabs(gap[at] - aim.expected[min(at, aim.expectations - 1)])
    elif criterion == SHORT_GAPS:
        for at in range(count):
            cost += gap[at] < aim.threshold
    else:
        for at in range(count):
            cost += gap[at] > aim.threshold
    return cost


cdef inline double cost_of_series(Aim* aim, const Tap* taps, int count, int series) noexcept nogil:
    cdef int at, gaps = 0
    cdef double total = 0, gap, spread, mean, apart, wanted
    if count and aim.last != NULL:
        aim.gap[0] = total = taps[0].time - aim.last[series]
        gaps = 1
    for at in range(1, count):
        gap = taps[at].time - taps[at - 1].time
        if aim.position != NULL and taps[at].furnace != taps[at - 1].furnace:
            apart = fabs(aim.position[taps[at].furnace] - aim.position[taps[at - 1].furnace])
            if apart <= 1:
                gap -= aim.neighbour_gap
        aim.gap[gaps] = gap
        gaps += 1
        total += gap
    mean = total / max(gaps, 1)
    if aim.guided and aim.criterion == MIN_GAP and aim.weight == NULL:
        wanted = aim.to_beat + 0.1 * fabs(mean - aim.to_beat)  # only the gaps that stand in the way count
        for at in range(gaps):
            aim.roughness += max(wanted - aim.gap[at], 0.0)
    elif aim.guided and aim.criterion >= SHORT_GAPS and mean > 0:
        spread = sqrt(cost_of_gaps(aim, SQUARED_DEVIATION, gaps, mean) / gaps)
        aim.roughness += 4 * (spread if aim.criterion >= MAX_DEVIATION else spread / mean) / aim.series
    return cost_of_gaps(aim, aim.criterion, gaps, mean)


cdef inline double distance_to_targets(Aim* aim, int count) noexcept nogil:
    cdef double total = 0, miss
    cdef int at
    for at in range(min(count, aim.wanted)):
        if aim.target != NULL:
            miss = aim.ordered[at].time - aim.target[at]
            total += miss * miss
        if aim.target_grade != NULL and aim.target_grade[at] != aim.ordered[at].grade:
            total += aim.grade_penalty * aim.grade_penalty
    return sqrt(total)


cdef inline double cost_of_taps(Aim* aim, const Tap* taps, int count) noexcept nogil:
    cdef int at, grade, low = 0
    cdef double part, cost = -INFINITY if aim.criterion == MIN_GAP else 0
    aim.roughness = 0
    put_in_order(aim, taps, count)
    if aim.criterion == TARGETS:
        return distance_to_targets(aim, count)
    if aim.weight == NULL:
        return cost_of_series(aim, aim.ordered, count, 0)
    for at in range(count):
        aim.key[at] = aim.ordered[at].grade
    distribute(aim, aim.ordered, count, aim.series, aim.grouped)
    for grade in range(aim.series):
        if aim.weight[grade] > 0:
            part = cost_of_series(aim, aim.grouped + low, aim.first[grade] - low, grade)
            cost = max(cost, part / aim.weight[grade]) if aim.criterion == MIN_GAP else cost + aim.weight[grade] * part
        low = aim.first[grade]
    return cost
