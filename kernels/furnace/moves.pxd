# Random changes to a plan. `complete` must follow each.
from libc.stdint cimport uint64_t

from fastplan._kernels.furnace.plan cimport Plan, cut, regrade
from fastplan._kernels.splitmix cimport random_below


cdef inline void swap(Plan* plan, int one, int other) noexcept nogil:
    cdef int first = plan.grade[one], second = plan.grade[other]
    if plan.allowed[one // plan.depth * plan.grades + second] and plan.allowed[other // plan.depth * plan.grades + first]:
        plan.grade[one], plan.grade[other] = second, first


cdef inline int random_heat(Plan* plan, uint64_t* random) noexcept nogil:
    """The plan must have a heat."""
    cdef int furnace = random_below(random, plan.furnaces)
    while not plan.count[furnace]:
        furnace = random_below(random, plan.furnaces)
    return furnace * plan.depth + random_below(random, plan.count[furnace])


cdef inline void change(Plan* plan, int slot, uint64_t* random) noexcept nogil:
    """Gives a heat another grade. If that order is used up, it trades with a heat that has the grade."""
    cdef int furnace = slot // plan.depth, choices = plan.choices[furnace], other, _
    cdef int* choice = plan.choice + furnace * plan.grades
    cdef int grade = choice[random_below(random, choices - 1)]
    if grade == plan.grade[slot]:
        grade = choice[choices - 1]
    if plan.left[grade] > 0:
        regrade(plan, slot, grade)
        return
    for _ in range(2 * plan.grades):
        other = random_heat(plan, random)
        if plan.grade[other] == grade:
            swap(plan, slot, other)
            return


cdef inline void move(Plan* plan, uint64_t* random) noexcept nogil:
    cdef int slot = random_heat(plan, random), furnace = slot // plan.depth, kind = random_below(random, 10), _
    cdef bint has_next = slot + 1 < furnace * plan.depth + plan.count[furnace]
    if kind < 3:
        change(plan, slot, random)
    elif kind < 5 and has_next:  # this moves one tap, and leaves the furnace's later ones in place
        swap(plan, slot, slot + 1)
    elif kind < 8:
        change(plan, slot, random)
        change(plan, slot + 1 if has_next and kind < 7 else random_heat(plan, random), random)
    elif kind < 9 or not plan.capped:
        swap(plan, slot, random_heat(plan, random))
    else:  # frees orders for other furnaces
        cut(plan, furnace, plan.count[furnace] - 1)
        for _ in range(random_below(random, 3)):
            furnace = random_below(random, plan.furnaces)
            cut(plan, furnace, max(plan.count[furnace] - 1, 0))
