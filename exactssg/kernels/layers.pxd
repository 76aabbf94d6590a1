cimport cython
from libc.stdint cimport int64_t

@cython.final
cdef class Unroller:
    cdef const int[::1] first, old_targets, letters, table
    cdef int[::1] numbers, stamps
    cdef readonly int[::1] states, memories, targets
    cdef readonly int64_t phases, width, slots, count, done, branches

    cpdef int64_t add(self, int64_t state, int64_t memory) except -1
    @cython.locals(following=int64_t, row=int64_t)
    cpdef bint unroll(self, int64_t earliest, int64_t latest, int64_t most) except -1
