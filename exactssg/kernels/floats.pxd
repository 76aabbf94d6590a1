cimport cython
from libc.stdint cimport int64_t

cdef int64_t MAX

@cython.final
cdef class Iteration:
    cdef int64_t size
    cdef const int[::1] kinds, first_choice, first_branch, targets
    cdef const double[::1] probabilities, rewards
    cdef int[::1] chosen, policy_first, policy_targets
    cdef double[::1] policy_probabilities, policy_rewards

    @cython.locals(change=double, best=double, vertex=int64_t)
    cpdef double sweep(self, double[::1] values, bint backwards)
    @cython.locals(drift=double, count=int64_t, target=int64_t, vertex=int64_t, branch=int64_t)
    cpdef double fix(self)
    @cython.locals(value=double, vertex=int64_t, branch=int64_t)
    cpdef follow(self, double[::1] values, bint backwards)
    cpdef step(self, double[::1] values, double[::1] later, double fraction)
    @cython.locals(sign=double, best=double, value=double, branch=int64_t, stop=int64_t, choice=int64_t)
    @cython.locals(chosen=int64_t)
    cdef inline double _best(self, int64_t vertex, double[::1] values) noexcept
