"""Models from arrays, beside quantecon; and from a function, beside the time of calling it."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

import exactssg as ssg
from benchmarks.measuring import best_of, table

_SIZE, _SIDE = 100_000, 317
_METHODS = "modified_policy_iteration", "value_iteration", "policy_iteration"
_SLOW = 5  # seconds, beyond which nothing is repeated
Arrays = tuple[list[Any], Any]


def _matrix(targets: Any, shares: Any) -> Any:
    """A row for each state, and a column for each outcome."""
    rows = np.broadcast_to(np.arange(len(targets))[:, None], targets.shape)
    entries = np.broadcast_to(shares, targets.shape).ravel(), (rows.ravel(), targets.ravel())
    return sparse.csr_matrix(entries, (len(targets),) * 2)


def grid() -> Arrays:
    """A move slips to either side one time in ten. Some cells pay, and some charge."""
    x, y = np.divmod(np.arange(_SIDE**2), _SIDE)
    steps = [
        (x + a).clip(0, _SIDE - 1) * _SIDE + (y + b).clip(0, _SIDE - 1)
        for a, b in ((1, 0), (0, 1), (-1, 0), (0, -1))
    ]
    moves = [_matrix(np.stack([steps[a], steps[a - 1], steps[a - 3]], 1), [0.8, 0.1, 0.1]) for a in range(4)]
    cells = np.random.default_rng(0).choice([-0.04, 1, -1], _SIDE**2, p=[0.94, 0.01, 0.05])
    return moves, np.repeat(cells[:, None], 4, 1)


def forest() -> Arrays:
    """Wait, with the risk of a fire, or cut."""
    older, young = np.minimum(np.arange(_SIZE) + 1, _SIZE - 1), np.zeros(_SIZE, int)
    rewards = np.stack([np.zeros(_SIZE), np.ones(_SIZE)], 1)
    rewards[0, 1], rewards[-1] = 0, (4, 2)
    return [_matrix(np.stack([young, older], 1), [0.1, 0.9]), _matrix(young[:, None], [1.0])], rewards


def scattered(is_rounded: bool = True) -> Arrays:
    """Four actions, each to three states at random: in hundredths, or in doubles that are all different."""
    random = np.random.default_rng(0)
    moves = []
    for _ in range(4):
        shares = random.dirichlet([1, 1, 1], _SIZE)
        shares = random.multinomial(100, shares) / 100 if is_rounded else shares
        moves.append(_matrix(random.integers(0, _SIZE, (_SIZE, 3)), shares))
    return moves, random.random((_SIZE, 4)).round(2 if is_rounded else 20)


def _quantecon(moves: list[Any], rewards: Any, discount: float, method: str) -> Any:
    from quantecon.markov import DiscreteDP

    size, count = rewards.shape
    states, actions = np.divmod(np.arange(size * count), count)
    stacked = sparse.vstack(moves, "csr")[actions * size + states]
    return lambda: (
        DiscreteDP(rewards.ravel(), stacked, discount, states, actions)
        .solve(method, epsilon=1e-9, max_iter=10**6)
        .v
    )


def _ours(moves: list[Any], rewards: Any, discount: float, normalize: bool) -> ssg.Answer:
    answer = ssg.from_arrays(moves, rewards, normalize=normalize).solve(
        f"Rmax=? [Cdiscount={discount}]", precision="1e-9"
    )
    answer.bounds  # noqa: B018 (in every state, as the peer has)
    return answer


def _timed(work: Callable[[], Any]) -> tuple[float, Any]:
    first = best_of(1, work)
    return first if first[0] > _SLOW else min(first, best_of(3, work), key=lambda own: own[0])


def arrays() -> None:
    def rows() -> Iterator[list[object]]:
        makers: dict[str, Callable[[], Arrays]] = {
            "Grid": grid,
            "Forest": forest,
            "Scattered": scattered,
            "Scattered, in doubles": partial(scattered, False),
        }
        for name, make in makers.items():
            moves, rewards = make()
            for discount in (0.9, 0.99) if "doubles" not in name else (0.9,):
                # Policy iteration factorizes, which on scattered arcs takes hours.
                methods = _METHODS[: 2 if "Scattered" in name else 3]
                peers = {own: _timed(_quantecon(moves, rewards, discount, own)) for own in methods}
                method = min(peers, key=lambda own: peers[own][0])
                seconds, answer = _timed(partial(_ours, moves, rewards, discount, "doubles" in name))
                theirs, values = peers[method]
                gap = max(abs(float(answer.bounds[x][0]) - values[x]) for x in range(0, len(values), 97))
                fastest = method.replace("_", " ")
                yield [
                    name,
                    discount,
                    f"{seconds:.2f} s",
                    f"{theirs:.2f} s",
                    fastest,
                    f"{seconds / theirs:.1f}",
                    f"{gap:.0e}",
                ]

    table(("Model", "Discount", "exactssg", "quantecon", "Its fastest", "Ratio", "They differ by"), rows())


def _walk(state: tuple[int, int]) -> Any:
    x, y = state
    if x == 999 or y == 999:
        return {}
    return {"east": {(x + 1, y): 0.9, (x, y + 1): 0.1}, "north": {(x, y + 1): 0.9, (x + 1, y): 0.1}}


def _race(state: tuple[int, int, bool]) -> Any:
    ann, bob, is_anns = state
    if max(ann, bob) >= 707:
        return {}

    def after(gain: int) -> tuple[int, int, bool]:
        return (ann + gain, bob, False) if is_anns else (ann, bob + gain, True)

    return {
        "creep": {after(1): Fraction(2, 3), after(0): Fraction(1, 3)},
        "leap": {after(3): Fraction(1, 4), after(0): Fraction(3, 4)},
    }


def _call_on_all(states: list[Any], *functions: Callable[[Any], Any]) -> None:
    for function in functions:
        for state in states:
            function(state)


def functions() -> None:
    models: dict[str, Any] = {
        "A walk, in floats": ((0, 0), _walk, None, lambda state: state[0] == 999),
        "A race of two, in fractions": (
            (0, 0, True),
            _race,
            lambda state: state[2],
            lambda state: state[0] >= 707,
        ),
    }

    def rows() -> Iterator[list[object]]:
        for name, (initial, choices, player, won) in models.items():
            built, model = _timed(partial(ssg.build_model, initial, choices, player, {"won": won}))
            called, _ = _timed(
                partial(_call_on_all, list(model.states), *filter(None, (choices, player, won)))
            )
            solved, _ = _timed(partial(model.solve, '<<1>> Pmax=? [F "won"]', precision="1e-9"))
            yield [
                name,
                f"{len(model):,}",
                f"{called:.2f} s",
                f"{built:.2f} s",
                f"{built / called:.1f}",
                f"{solved:.2f} s",
            ]

    table(("Model", "States", "Calling it", "Built and derived", "Ratio", "Then solved to 1e-9"), rows())
