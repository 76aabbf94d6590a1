cimport cython
from libc.stdint cimport int64_t

from exactssg.kernels.rounding cimport Side

cdef int64_t MAX, INFINITE, FALLING, ANY_WAY, RISING, TICK, FIRST_REVIEW, PATIENCE
cdef int64_t FIRST_REVIEW_IF_LARGE

@cython.final
cdef class Sweeper:
    cdef const int[::1] kinds, first_choice
    cdef int[::1] moves
    cdef Side lower, upper
    cdef int64_t work, change, large, patience
    cdef object tick

    @cython.locals(start=int64_t)
    cpdef int64_t enclose(self, int[::1] ends, int64_t first, int64_t bonus) except -1
    cdef bint _rise(self, int64_t start, int64_t stop) except -1
    @cython.locals(is_finite=cython.bint)
    cdef bint _fall(self, int64_t start, int64_t stop, int64_t bonus) except -1
    cdef void _copy(self, Side source, Side target, int64_t start, int64_t stop) noexcept
    @cython.locals(is_large=cython.bint, sweeps=int64_t, review=int64_t, earlier=int64_t, change=int64_t)
    cdef bint _converge(self, Side side, int64_t start, int64_t stop, int64_t sense, int64_t bonus) except -1
    @cython.locals(change=int64_t, best=int64_t, move=int64_t)
    @cython.locals(is_max=cython.bint, is_deterministic=cython.bint, goes_first=cython.bint)
    cdef int64_t _sweep(self, Side side, int64_t start, int64_t stop, int64_t sense, int64_t bonus) except -1
    cdef bint _has_self_loop(self, int64_t vertex) noexcept
    @cython.locals(level=int64_t)
    cdef void _give_up(self, int64_t start, int64_t stop) noexcept
    cdef inline int64_t _first_branch(self, int64_t vertex) noexcept

cdef int64_t _bit_length(int64_t number) noexcept
