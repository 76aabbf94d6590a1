cimport cython
from libc.stdint cimport int64_t, uint64_t

cdef uint64_t _MIXER, _WORD
cdef int64_t _TAG

@cython.final
cdef class Table:
    cdef readonly int64_t width, count, bits, fetched
    cdef readonly int64_t[::1] keys
    cdef int[::1] slots

    cdef inline int64_t intern(self, int64_t[::1] items, int64_t start) except -1
    cdef int intern_all(self, int64_t[::1] items, int64_t stop, int64_t stride) except -1
    @cython.locals(mixed=uint64_t)
    cdef inline int64_t _hash(self, int64_t[::1] items, int64_t start) noexcept
    cdef inline bint _matches(self, int64_t number, int64_t[::1] items, int64_t start) noexcept
    cdef int _grow(self) except -1
    cdef int _rehash(self) except -1

@cython.final
cdef class Memo:
    cdef Table table
    cdef object function
    cdef int64_t[::1] key, results

    cdef int64_t recall(self) except? -1
