cimport cython
from libc.stdint cimport int64_t

cdef double ROUNDING, UNDERFLOW
cdef int64_t LARGEST, INFINITE

@cython.final
cdef class Side:
    cdef int64_t[::1] bounds, gains
    cdef int64_t direction
    cdef readonly const int[::1] first_branch, targets, probability_indices
    cdef double[::1] probabilities
    cdef const int[::1] earnings
    cdef readonly bint pays, overflowed

    cpdef excesses(self, const int[::1] first_choice, int64_t[::1] found)
    cdef int64_t capped(self, int64_t worth) noexcept
    cdef int64_t worth(self, int64_t choice, int64_t base) noexcept

    @cython.locals(total=double, size=double, term=double, whole=int64_t)
    cdef int64_t mean(self, int64_t choice, int64_t base) noexcept
