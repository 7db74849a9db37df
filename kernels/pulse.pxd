from cpython.exc cimport PyErr_CheckSignals


cdef inline int pulse(Py_ssize_t* work, Py_ssize_t steps) except -1 nogil:
    """Counts steps, and lets Python answer Ctrl-C after every slice of them."""
    work[0] += steps
    if work[0] > 10_000_000:
        work[0] = 0
        with gil:
            PyErr_CheckSignals()
    return 0
