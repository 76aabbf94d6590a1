cimport cython

cdef int FREE, SOLVED, NONE, OPEN

@cython.final
cdef class Learner:
    cdef const int[::1] first, targets, first_source, sources, owners, parities
    cdef int[::1] order, regions, free, queue, marks, closed, degrees
    cdef int[::1] players, starts, exits, free_exits, members, member_moves, last_link, links
    cdef readonly int[::1] winners, moves
    cdef readonly int unsolved, tangles
    cdef int linked, joined

    @cython.locals(position=int, count=int, region=int, player=int, vertex=int, seeds=int, earlier=int)
    cpdef learn(self)
    cdef void _reset(self) noexcept
    cdef inline void _join(self, int vertex, int region, int move) noexcept
    cdef void _join_tangle(self, int tangle, int region) noexcept
    @cython.locals(done=int, target=int, vertex=int, link=int, tangle=int, arc=int)
    cdef void _attract(self, int player, int region) noexcept
    @cython.locals(done=int, opened=int, target=int, vertex=int, arc=int)
    cdef int _add_closed(self, int player, int region, int seeds, int count) noexcept
    cdef inline bint _is_playable(self, int vertex, int target) noexcept
    @cython.locals(first=int[::1], low=int[::1], roots=int[::1], arcs=int[::1], order=int[::1], ends=int[::1])
    @cython.locals(start=int, is_bottom=cython.bint, vertex=int, target=int, position=int, arc=int)
    cdef _learn_bottom_components(self, int count)
    @cython.locals(tangle=int, member=int, vertex=int, target=int)
    cdef _store_tangle(self, int[::1] order, int start, int stop)
    cdef _link(self, int tangle, int target)
    @cython.locals(region=int)
    cdef void _solve(self, int player, int first_new) noexcept
