"""Does this strategy secure these chances to win a parity game?

For MAX, with MIN's case mirrored. A move is *open* if it is her strategy's, or any of MIN's or chance's.

1. ``v`` is in [0, 1], and no open move lowers its mean.
2. Where ``v > 0``, no end component of the open moves has an odd highest priority.

What play visits for ever is almost surely an end component, so MAX wins unless ``v`` tends to 0, and by (1)
that has probability at most ``1 - v``. ``endless_play`` checks (1), and this file (2).

Take the middle one of the odd priorities, and the maximal end components below or at it. Lower ones can only
be on top within those. For higher ones each of those may be shrunk to a vertex. So every move goes on to one
half, and is looked at only logarithmically often in the number of priorities.
"""

from collections.abc import Sequence

from proofs_check.rules.end_components import Arc, end_components


def lost_top(moves: Sequence[Arc], priorities: Sequence[int], losing_parity: int) -> int | None:
    """The vertex of highest priority in an end component that is lost, if there is one."""
    tops = sorted({priorities[x] for x, _ in moves if priorities[x] % 2 == losing_parity})
    pending = [(moves, [x for x, _ in moves], tops)]  # the moves, and the vertex that each had at first
    while pending:
        arcs, origins, tops = pending.pop()
        if not (arcs and tops):
            continue
        top = tops[half := len(tops) // 2]
        parts = end_components(arcs, (i for i, x in enumerate(origins) if priorities[x] <= top))
        inner = sorted(i for part in parts for i in part)
        if (lost := next((origins[i] for i in inner if priorities[origins[i]] == top), None)) is not None:
            return lost
        shrunk = {arcs[i].source: arcs[part[0]].source for part in parts for i in part}
        outer = sorted(set(range(len(arcs))).difference(inner))
        merged = [
            Arc(shrunk.get(x, x), [shrunk.get(y, y) for y in to]) for x, to in map(arcs.__getitem__, outer)
        ]
        pending.append((merged, [origins[i] for i in outer], tops[half + 1 :]))
        pending.append(([arcs[i] for i in inner], [origins[i] for i in inner], tops[:half]))
    return None
