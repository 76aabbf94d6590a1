cimport cython
from libc.stdint cimport int64_t

from exactssg.kernels.machine cimport Machine

cdef int64_t GUARD, ACTION, MODULE, MODULE_COUNT, BRANCHES

@cython.final
cdef class Mover:
    cdef readonly Machine machine
    cdef int64_t tree, found, end
    cdef readonly int64_t words
    cdef int64_t[::1] code, enabled, successors, update

    cdef int expand(self) except -1
    cdef int _find_enabled(self, int64_t node) except -1
    cdef int _add_successors(self, int64_t first, int64_t last) except -1
    cdef int _make_room(self, int64_t length) except -1
    cdef int _read_update(self, int64_t assignments) except -1
