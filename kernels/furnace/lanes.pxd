# Costs several samples side by side, for plans by layers whose orders can't run out and whose cost needs only times.
# A sorting network has no branch to mispredict, and its lanes share vector instructions.
from libc.stdint cimport uint64_t

from fastplan._kernels.furnace.measures cimport Aim, cost_of_gaps
from fastplan._kernels.furnace.plan cimport Plan
from fastplan._kernels.splitmix cimport random_below

cdef enum:
    LANES = 8
    MOST_HEATS = 256
    MOST_PAIRS = 4096  # a network for 256 has 3,839

cdef struct Lanes:
    int heats
    int pairs
    int one[MOST_PAIRS]  # where the two rows that a pair compares begin
    int other[MOST_PAIRS]
    double time[MOST_HEATS * LANES]  # a row a heat


cdef inline void build_network(Lanes* lanes, int heats) noexcept nogil:
    """Batcher's merge exchange (Knuth's Algorithm 5.2.2M)."""
    cdef int top = 1, p, q, r, d, at
    while 2 * top < heats:
        top *= 2
    lanes.heats, lanes.pairs, p = heats, 0, top
    while p:
        q, r, d = top, 0, p
        while d:
            for at in range(heats - d):
                if at & p == r:
                    lanes.one[lanes.pairs], lanes.other[lanes.pairs] = at * LANES, (at + d) * LANES
                    lanes.pairs += 1
            d, q, r = q - p, q // 2, p
        p //= 2


cdef inline void draw_lane(Lanes* lanes, int lane, Plan* plan, uint64_t random) noexcept nogil:
    """The same draws as `fill_freely` makes."""
    cdef double* time = lanes.time + lane
    cdef int furnace, row, choices, pair, _
    cdef double clock
    for furnace in range(plan.furnaces):
        clock, row, choices = plan.free_at[furnace], furnace * plan.grades, plan.choices[furnace]
        for _ in range(plan.depth if choices else 0):
            pair = row + plan.choice[row + random_below(&random, choices)]
            clock += plan.duration[pair]
            time[0] = clock + plan.transfer[pair]
            time += LANES


cdef extern from * nogil:
    """
    #if defined(__SSE2__) || defined(_M_X64)
    #include <emmintrin.h>
    static inline void order_two(double* low, double* high) {
        __m128d a = _mm_loadu_pd(low), b = _mm_loadu_pd(high);
        _mm_storeu_pd(low, _mm_min_pd(a, b));
        _mm_storeu_pd(high, _mm_max_pd(a, b));
    }
    #else
    #include <math.h>
    static inline void order_two(double* low, double* high) {
        double a = low[0], b = high[0], c = low[1], d = high[1];
        low[0] = fmin(a, b), low[1] = fmin(c, d), high[0] = fmax(a, b), high[1] = fmax(c, d);
    }
    #endif
    """
    void order_two(double* low, double* high)


cdef inline void sort_lanes(Lanes* lanes) noexcept nogil:
    cdef int pair, half
    cdef double* low
    cdef double* high
    for pair in range(lanes.pairs):
        low, high = lanes.time + lanes.one[pair], lanes.time + lanes.other[pair]
        for half in range(LANES // 2):
            order_two(low + 2 * half, high + 2 * half)


cdef inline double cost_of_lane(Lanes* lanes, int lane, Aim* aim) noexcept nogil:
    """Exactly what `cost_of_series` gives. There must be at least two heats."""
    cdef double* time = lanes.time + lane
    cdef double total = 0, gap
    cdef int at, gaps = 0
    if aim.last != NULL:
        aim.gap[0] = total = time[0] - aim.last[0]
        gaps = 1
    for at in range(1, lanes.heats):
        aim.gap[gaps] = gap = time[at * LANES] - time[(at - 1) * LANES]
        total += gap
        gaps += 1
    return cost_of_gaps(aim, aim.criterion, gaps, total / gaps)
