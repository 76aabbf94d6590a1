cimport cython
from libc.stdint cimport int64_t

@cython.locals(found="int[::1]")
cpdef gathered(const int[::1] items, const int[::1] positions)

@cython.locals(new_first="int[::1]", old="int[::1]", count=int64_t)
cpdef rows_in(const int[::1] first, const int[::1] order)
