cimport cython
from libc.stdint cimport int64_t

@cython.final
cdef class Reverse:
    cdef readonly int[::1] first_arc, arcs, owners

    cdef int _fill(
        self, const int[::1] kinds, const int[::1] first_choice, const int[::1] first_branch, const int[::1] targets
    ) except -1
    cpdef int64_t attract(
        self, int[::1] queue, int64_t joined, int[::1] missing, unsigned char[::1] usable, int[::1] via
    ) noexcept
