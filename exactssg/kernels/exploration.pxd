cimport cython
from libc.stdint cimport int64_t

from exactssg.kernels.moves cimport Mover
from exactssg.kernels.table cimport Table

cdef int64_t BATCH

@cython.final
cdef class Explorer:
    cdef readonly Mover mover
    cdef readonly Table states
    cdef readonly int64_t words, explored

    cpdef bint explore(self, int64_t most) except -1
