cimport cython
from libc.stdint cimport int64_t

from exactssg.kernels.table cimport Memo

cdef int64_t LITERAL, SLOT, WITHIN, ASK, AND, OR, NOT, CASES
cdef int64_t PLUS, MINUS, TIMES, MIN, MAX, EQUAL, LESS, MOD, QUOTIENT, POWER
cdef int64_t FIELD_SIZE

@cython.final
cdef class Machine:
    cdef readonly int64_t[::1] code, fields, state, values
    cdef readonly int64_t words
    cdef Memo answers

    cdef void unpack(self) noexcept
    cdef inline int64_t value(self, int64_t node) except? -1
    cdef int64_t _compound(self, int64_t node, int64_t operation) except? -1

@cython.locals(power=int64_t)
cdef int64_t _apply_binary(int64_t operation, int64_t left, int64_t right) except? -1
