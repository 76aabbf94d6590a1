cimport cython
from libc.stdint cimport int64_t

@cython.locals(
    order="int[::1]", ends="int[::1]", stack="int[::1]", numbers="int[::1]", cursors="int[::1]",
    done=int64_t, found=int64_t, top=int64_t, waiting=int64_t, entered=int64_t,
    start=int64_t, entering=int64_t, arc=int64_t, closed=int,
)
cpdef strong_components(const int[::1] first, const int[::1] targets, const int[::1] roots, int[::1] low)
