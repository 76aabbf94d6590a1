cimport cython
from libc.stdint cimport int64_t

from exactssg.kernels.rounding cimport Side
from exactssg.kernels.table cimport Table

cdef int64_t MAX, INFINITE

@cython.final
cdef class Pruner:
    cdef const int[::1] kinds, first_choice, first_branch, targets, probability_indices
    cdef int[::1] representatives
    cdef unsigned char[::1] kept
    cdef int64_t[::1] key
    cdef Side lower, upper
    cdef Table signatures

    cpdef int64_t reach(
        self, int[::1] queue, int64_t joined, unsigned char[::1] seen, unsigned char[::1] known
    ) noexcept
    cpdef merge(self, int[::1] order, int[::1] vertex_of_signature)
    cdef int64_t _only_destination(self, int64_t vertex) noexcept
    cdef int64_t _signature(self, int64_t vertex) except? -2
    cdef bint _earns(self, int64_t choice) noexcept
    cdef int64_t _find(self, int64_t vertex) noexcept
