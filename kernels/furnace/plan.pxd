# A plan gives each furnace a row of grades. No function here breaks a bar or exceeds an order.
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from fastplan._kernels.furnace.measures cimport Tap
from fastplan._kernels.splitmix cimport random_below

cdef struct Plan:
    int furnaces
    int grades
    int depth  # the most heats in a row
    double horizon  # infinite if the rows go by layers
    bint capped  # whether an order can run out
    double* free_at
    double* duration  # this and the next three are by furnace and grade
    double* transfer
    int* allowed
    int* choice  # the allowed grades first
    int* choices  # how many those are
    int* orders
    int ordered  # their sum
    # The state is one block of `size` numbers, so that one copy saves it: count, left, then grade.
    int size
    int* count
    int* left
    int* grade
    # Scratch
    double* clock  # when each furnace is free again
    int* waiting
    int* candidate
    int* seen
    Tap* taps


cdef inline void clear(Plan* plan) noexcept nogil:
    memset(plan.count, 0, plan.furnaces * sizeof(int))
    memcpy(plan.left, plan.orders, plan.grades * sizeof(int))


cdef inline void append(Plan* plan, int furnace, int grade) noexcept nogil:
    plan.grade[furnace * plan.depth + plan.count[furnace]] = grade
    plan.count[furnace] += 1
    plan.left[grade] -= 1


cdef inline void cut(Plan* plan, int furnace, int count) noexcept nogil:
    while plan.count[furnace] > count:
        plan.count[furnace] -= 1
        plan.left[plan.grade[furnace * plan.depth + plan.count[furnace]]] += 1


cdef inline void regrade(Plan* plan, int slot, int grade) noexcept nogil:
    plan.left[plan.grade[slot]] += 1
    plan.left[grade] -= 1
    plan.grade[slot] = grade


cdef inline bint has_room(Plan* plan, int furnace) noexcept nogil:
    return plan.count[furnace] < plan.depth and plan.clock[furnace] < plan.horizon and plan.choices[furnace] > 0


cdef inline bint release(Plan* plan, int grade) noexcept nogil:
    """Frees one heat of a used-up order along an augmenting path of regraded heats."""
    cdef int furnace, slot, at, other
    plan.seen[grade] = True
    for furnace in range(plan.furnaces):
        for slot in range(furnace * plan.depth, furnace * plan.depth + plan.count[furnace]):
            if plan.grade[slot] == grade:
                for at in range(plan.choices[furnace]):
                    other = plan.choice[furnace * plan.grades + at]
                    if not plan.seen[other] and (plan.left[other] > 0 or release(plan, other)):
                        regrade(plan, slot, other)
                        return True
                break
    return False


cdef inline int draw_grade(Plan* plan, int furnace, uint64_t* random) noexcept nogil:
    """A grade that the furnace can take next, or -1."""
    cdef int* choice = plan.choice + furnace * plan.grades
    cdef int at, found = 0
    for at in range(plan.choices[furnace]):
        plan.candidate[found] = choice[at]
        found += plan.left[choice[at]] > 0
    if found:
        return plan.candidate[random_below(random, found)]
    if plan.horizon == INFINITY:  # under a horizon, regrading would change how many heats fit
        memset(plan.seen, 0, plan.grades * sizeof(int))
        for at in range(plan.choices[furnace]):
            if not plan.seen[choice[at]] and release(plan, choice[at]):
                return choice[at]
    return -1


cdef inline void trim(Plan* plan, int furnace) noexcept nogil:
    """Sets the furnace's clock, and drops the heats that don't start before the horizon."""
    cdef double clock = plan.free_at[furnace]
    cdef int at = 0
    if plan.horizon < INFINITY:
        while at < plan.count[furnace] and clock < plan.horizon:
            clock += plan.duration[furnace * plan.grades + plan.grade[furnace * plan.depth + at]]
            at += 1
        cut(plan, furnace, at)
    plan.clock[furnace] = clock


cdef inline void fill_freely(Plan* plan, int furnace, uint64_t* random) noexcept nogil:
    cdef int row = furnace * plan.grades, choices = plan.choices[furnace], count = plan.count[furnace], grade
    cdef int* grades = plan.grade + furnace * plan.depth
    cdef double clock = plan.clock[furnace]
    while choices and count < plan.depth and clock < plan.horizon:
        grades[count] = grade = plan.choice[row + random_below(random, choices)]
        plan.left[grade] -= 1
        clock += plan.duration[row + grade]
        count += 1
    plan.count[furnace] = count


cdef inline void complete(Plan* plan, uint64_t* random) noexcept nogil:
    """Adds random heats until no more fit."""
    cdef int furnace, at, grade, waiting = 0, left = plan.ordered
    for furnace in range(plan.furnaces):
        trim(plan, furnace)
        if not plan.capped:
            fill_freely(plan, furnace, random)
        elif has_room(plan, furnace):
            plan.waiting[waiting] = furnace
            waiting += 1
        left -= plan.count[furnace]
    while waiting and left:  # in random order, since the first served get the scarce grades
        at = random_below(random, waiting)
        furnace = plan.waiting[at]
        grade = draw_grade(plan, furnace, random)
        if grade >= 0:
            append(plan, furnace, grade)
            plan.clock[furnace] += plan.duration[furnace * plan.grades + grade]
            left -= 1
        if grade < 0 or not has_room(plan, furnace):
            waiting -= 1
            plan.waiting[at] = plan.waiting[waiting]


cdef inline int list_taps(Plan* plan) noexcept nogil:
    """Fills `taps` furnace by furnace, sets the clocks, and returns the number of heats."""
    cdef int furnace, at, grade, heats = 0
    cdef double clock
    for furnace in range(plan.furnaces):
        clock = plan.free_at[furnace]
        for at in range(plan.count[furnace]):
            grade = plan.grade[furnace * plan.depth + at]
            clock += plan.duration[furnace * plan.grades + grade]
            plan.taps[heats].time = clock + plan.transfer[furnace * plan.grades + grade]
            plan.taps[heats].furnace = furnace
            plan.taps[heats].grade = grade
            heats += 1
        plan.clock[furnace] = clock
    return heats


cdef inline int stranded(Plan* plan, int heats) noexcept nogil:
    """How many furnaces stop early while orders are left."""
    cdef int furnace, found = 0
    if plan.capped and heats < plan.ordered:
        for furnace in range(plan.furnaces):
            found += has_room(plan, furnace)
    return found
